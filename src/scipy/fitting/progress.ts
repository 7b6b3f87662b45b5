// What the fits print, in SciPy's layout, and their measure of optimality.

/** A number as Python's `%.2e` writes it. */
export function figure(value: number, digits = 2): string {
  return value.toExponential(digits).replace(/e([+-])(\d)$/, 'e$10$2');
}

/** The table of `verbose: 2`. `counts` are its first columns. */
export class ProgressTable {
  private last: { x: ArrayLike<number>; cost: number } | undefined = undefined;
  private readonly counts: readonly string[];

  constructor(...counts: string[]) {
    this.counts = counts;
  }

  /** Prints a row, unless the point is that of the last. */
  add(counts: readonly number[], x: ArrayLike<number>, cost: number, optimality: number): void {
    const { last } = this;
    const step = last && Math.sqrt(Array.from(x).reduce((sum, value, j) => sum + (value - last.x[j]) ** 2, 0));
    if (step === 0) return;
    if (!last) print([...this.counts, 'Cost', 'Cost reduction', 'Step norm', 'Optimality']);
    const changes = last ? [figure(last.cost - cost), figure(step as number)] : ['', ''];
    print([...counts.map(String), figure(cost, 4), ...changes, figure(optimality)]);
    this.last = { x: Array.from(x), cost };
  }
}

function print(cells: string[]): void {
  console.log(cells.map((cell) => cell.padStart((15 + cell.length) >> 1).padEnd(15)).join(''));
}

/** The report of `verbose: 1`. `effort` counts the evaluations or iterations. */
export function printEnding(
  { message, cost, optimality }: { message: string; cost: number; optimality: number },
  effort: string,
  firstCost: number,
): void {
  const costs = `initial cost ${figure(firstCost, 4)}, final cost ${figure(cost, 4)}`;
  console.log(`${message}\n${effort}, ${costs}, first-order optimality ${figure(optimality)}.`);
}

/** A method that nears a bound from inside is on it when it is this close, relative to the bound. */
const ON_BOUND = 1e-8;

type Pairs = readonly (readonly number[])[] | undefined;

/** For each variable: −1 on its lower bound, 1 on its upper, and otherwise 0. */
export function activeMask(x: ArrayLike<number>, bounds: Pairs, tolerance = ON_BOUND): number[] {
  return Array.from(x, (value, j) => {
    const [low, high] = bounds?.[j] ?? [-Infinity, Infinity];
    const [side, bound] = value - low <= high - value ? [-1, low] : [1, high];
    return Number.isFinite(bound) && Math.abs(value - bound) <= tolerance * Math.max(1, Math.abs(bound)) ? side : 0;
  });
}

/** The largest slope that no bound blocks; or, with `isScaled`, Coleman and Li's: times the distance to that bound. */
export function optimalityOf(
  gradient: ArrayLike<number>,
  x: ArrayLike<number>,
  bounds: Pairs,
  isScaled: boolean,
): number {
  return Array.from(gradient).reduce((most, slope, j) => {
    const room = bounds ? Math.abs(bounds[j][slope > 0 ? 0 : 1] - x[j]) : Infinity;
    return Math.max(most, Math.abs(slope) * (isScaled && room < Infinity ? room : Math.sign(room)));
  }, 0);
}
