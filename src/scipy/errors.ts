// Python's ValueError is a RangeError here, and its TypeError a TypeError.

/** Thrown where SciPy raises `RuntimeError`: a solver that returns only its answer has none. */
export class RuntimeError extends Error {
  override name = 'RuntimeError';
}

/** Thrown by `broyden1` and its like when they find no root. */
export class NoConvergence extends Error {
  override name = 'NoConvergence';
  /** `args[0]` is the best point, in the shape of the initial guess. */
  readonly args: [x: unknown];

  constructor(x: unknown, message = 'No root was found.') {
    super(message);
    this.args = [x];
  }
}

/** Throw this from a callback to end the run. */
export class StopIteration extends Error {
  override name = 'StopIteration';
}

/** What `console.warn` receives where SciPy warns. */
export class OptimizeWarning extends Error {
  override name = 'OptimizeWarning';
}

/** `category` is the name of the class that SciPy warns with. */
export function warn(message: string, category?: 'RuntimeWarning' | 'UserWarning' | 'LineSearchWarning'): void {
  const warning = new OptimizeWarning(message);
  if (category) warning.name = category;
  // The console prints an error's stack, which would bury the sentence.
  warning.stack = String(warning);
  console.warn(warning);
}

/** Runs a check that calls no users' code. What it throws becomes a `RangeError` that begins with SciPy's `sentence`. */
export function checked<Value>(sentence: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new RangeError(`${sentence} ${(error as Error).message}`, { cause: error });
  }
}
