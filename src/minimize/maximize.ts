// To maximize f, the solvers minimize −f. This negates what goes in, and turns what comes out back into terms of f.
import { Cursor } from '../core/cursor.ts';
import type { Minimum } from '../core/minimizer.ts';
import { Report, type Task } from '../core/protocol.ts';
import { isList, isPromise, isRecord } from '../core/replies.ts';
import type { Job } from '../core/run.ts';
import { isSymbolic, type BoundFormula, type Symbolic } from '../core/symbolic.ts';
import { scale } from '../linalg/vector.ts';
import type { MinimizeResult, MinimizeState } from './types.ts';

type Negation = (reply: unknown) => unknown;
type Fields = Record<string, unknown>;

/** How the reply of each function that users can give is negated. */
const FUNCTIONS: Readonly<Record<string, Negation>> = {
  value: negate,
  valueAndGradient: negate,
  gradient: negate,
  hessian: negateMatrix,
  hessianProduct: negate,
};

/** The phrases of the solvers' messages that have a direction. */
const OPPOSITES: Readonly<Record<string, string>> = {
  'a minimum': 'a maximum',
  'a local minimum': 'a local maximum',
  'no minimum': 'no maximum',
  'objective falls': 'objective rises',
  'objective decreases': 'objective increases',
  'lowers the objective': 'raises the objective',
  'direction descends': 'direction ascends',
  'lower points': 'higher points',
  'objective is Infinity': 'objective is -Infinity',
  'objective is -Infinity': 'objective is Infinity',
};
const NEGATED_SLOPES = ' These derivatives are those of the negated objective.';

/** −f, in the form of `f`. What is no objective is passed on, to be refused where it is read. */
export function negatedObjective(f: unknown): unknown {
  if (isSymbolic(f)) return negatedFormula(f);
  if (typeof f === 'function') return negatedFunction(f, undefined, negate);
  return isRecord(f) ? negatedFunctions(f) : f;
}

/** The options with all that describes f turned to describe −f. */
export function negatedOptions<Options extends object>(options: Options): Options {
  const { initialInverseHessian, warmStart } = options as Fields;
  const negated: Fields = { ...options, ...negatedFunctions(options as Fields) };
  if (initialInverseHessian) negated.initialInverseHessian = negateMatrix(initialInverseHessian);
  if (isRecord(warmStart)) negated.warmStart = { multipliers: negate(warmStart.multipliers) };
  return negated as Options;
}

/** A job that minimizes −f, with its states and its result in terms of f. */
export function maximizing<P>(job: Job<MinimizeResult<P>, Minimum>): Job<MinimizeResult<P>, Minimum> {
  return {
    run: job.run,
    solver: withNegatedStates(job.solver),
    finish(stop, minimum) {
      const result = job.finish(stop, minimum);
      negateFields(result, ['value', 'gradient', 'inverseHessian', 'multipliers']);
      result.message = result.message.replace(new RegExp(Object.keys(OPPOSITES).join('|'), 'g'), (it) => OPPOSITES[it]);
      if (stop.cause === 'wrong-gradient') result.message += NEGATED_SLOPES;
      return result;
    },
  };
}

function* withNegatedStates(solver: Task<Minimum>): Task<Minimum> {
  const cursor = new Cursor(solver);
  for (let request = cursor.next(0); request;) {
    const inner = request;
    request = cursor.next(yield inner instanceof Report ? new Report(() => negatedState(inner.describe())) : inner);
  }
  return cursor.outcome as Minimum;
}

function negatedState(state: Partial<MinimizeState<unknown>>): object {
  for (const vertex of state.simplex ?? []) negateFields(vertex, ['value']);
  return negateFields(state, ['value', 'gradient']);
}

/** Negates, in place, those of the named fields that an object of our own has. */
function negateFields<Owner extends object>(owner: Owner, names: readonly (keyof Owner)[]): Owner {
  for (const name of names) {
    const field = owner[name];
    // A typed point carries its `toJSON`, and so is kept.
    if (field instanceof Float64Array) field.forEach((entry, j) => (field[j] = 0 - entry));
    else if (isRecord(field)) negateFields(field, Object.keys(field));
    else if (field !== undefined) owner[name] = negate(field) as typeof field;
  }
  return owner;
}

function negatedFunctions(owner: Fields): Fields {
  const negated: Fields = {};
  for (const name in FUNCTIONS) {
    if (typeof owner[name] === 'function') negated[name] = negatedFunction(owner[name], owner, FUNCTIONS[name]);
  }
  return negated;
}

function negatedFunction(f: unknown, owner: unknown, negation: Negation): unknown {
  return (...given: unknown[]) => {
    const reply = (f as (...given: unknown[]) => unknown).apply(owner, given);
    return isPromise(reply) ? reply.then(negation) : negation(reply);
  };
}

/** A copy with every number negated. Anything else stays, so that a wrong reply gets the usual error. */
function negate(value: unknown): unknown {
  if (typeof value === 'number') return 0 - value;
  if (value instanceof Float64Array) return scale(-1, value, new Float64Array(value.length));
  if (isList(value)) return Array.from(value, negate);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, negate(entry)]));
}

function negateMatrix(matrix: unknown): unknown {
  if (!isRecord(matrix)) return negate(matrix);
  const { rows, columns, get, entries, starts, indices, values } = matrix;
  if (starts !== undefined) return { starts, indices, values: negate(values) };
  if (typeof get === 'function') return { rows, columns, get: negatedFunction(get, matrix, negate) };
  if (!isList(entries)) return matrix;
  const negateEntry = (entry: unknown) =>
    isList(entry) ? Array.from(entry, (part, k) => (k === 2 ? negate(part) : part)) : entry;
  return { rows, entries: Array.from(entries, negateEntry) };
}

function negatedFormula(source: Symbolic): Symbolic {
  return {
    ...source,
    bind: (variables) => negatedBinding(source.bind(variables)),
    bindRows: (binding) => source.bindRows(binding),
  };
}

function negatedBinding(formula: BoundFormula): BoundFormula {
  const flip = (out: Float64Array, first = 0, count = out.length): void => {
    for (let k = first; k < first + count; k++) out[k] = 0 - out[k];
  };
  return {
    value: (x) => 0 - formula.value(x),
    values: (x, out, offset = 0) => (formula.values(x, out, offset), flip(out, offset, 1)),
    gradient(x, out) {
      const value = formula.gradient(x, out);
      flip(out, 0, x.length);
      return 0 - value;
    },
    jacobian: (x, out) => (formula.jacobian(x, out), flip(out, 0, x.length)),
    hessian: (x, out, weights) => (formula.hessian(x, out, weights), flip(out, 0, x.length ** 2)),
    hessianProduct: (x, v, out, weights) => (formula.hessianProduct(x, v, out, weights), flip(out, 0, x.length)),
    sparseJacobian() {
      const matrix = formula.sparseJacobian();
      return { ...matrix, evaluate: (x, out) => (matrix.evaluate(x, out), flip(out, 0, matrix.indices.length)) };
    },
    sparseHessian() {
      const matrix = formula.sparseHessian();
      return { ...matrix, evaluate: (x, w, out) => (matrix.evaluate(x, w, out), flip(out, 0, matrix.indices.length)) };
    },
  };
}
