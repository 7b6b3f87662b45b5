// DIRECT, dividing rectangles: Jones, Perttunen and Stuckman (1993), and the locally biased form of Gablonsky and
// Kelley (2001). A cell is always cut along its longest sides, so the number of cuts that made it tells its size.
import { finite, flag, fraction, nonNegative } from '../core/options.ts';
import type { Task } from '../core/protocol.ts';
import type { Stop } from '../core/status.ts';
import { settled, type GlobalMethod } from './job.ts';
import { Probe } from './probe.ts';
import type { Search } from './search.ts';

/** The options of the method `direct`. */
export interface DirectOptions {
  /** Divides fewer cells in each iteration, which suits functions with few minima. Default true. */
  locallyBiased?: boolean;
  /** A cell is divided only if it might beat the best value by this fraction of it. Default 1e-4. */
  epsilon?: number;
  /** Stops when the best cell's radius is under this fraction of the box. Default 1e-6. */
  xtol?: number;
  /** Stops when its volume is under this fraction of the box's. Default 0. */
  volumeTolerance?: number;
  /** Stops when this many evaluations in a row find nothing clearly lower. Default 800 for each free variable. */
  patience?: number;
  /** Stops when a value is at most this. */
  target?: number;
}

interface Cell {
  centre: Probe;
  /** Side i is 3^−levels[i] of the box's. */
  levels: number[];
  cuts: number;
}

/** A cut of a cell along one axis, with the centres of the outer thirds. */
interface Cut {
  axis: number;
  centres: Probe[];
}

/** Rounding cannot tell the thirds of a smaller cell apart. */
const DEEPEST = 32;

export const directMethod: GlobalMethod<DirectOptions> = {
  name: 'direct',
  rules: {
    locallyBiased: flag,
    epsilon: nonNegative,
    xtol: fraction,
    volumeTolerance: fraction,
    patience: nonNegative,
    target: finite,
  },
  limits: (size) => ({ maxEvaluations: 20_000 * (size + 1) }),
  *solve(search, local, options) {
    const stop = yield* divideRectangles(search, options);
    yield* local.polish();
    return stop;
  },
};

function* divideRectangles(search: Search, options: DirectOptions): Task<Stop> {
  const { size, run, best } = search;
  const { locallyBiased = true, epsilon = 1e-4, xtol = 1e-6, volumeTolerance = 0, patience = 800 * size } = options;
  const centre = new Probe(search.lower.map((_, i) => search.along(i, 0.5)));
  yield search.evaluateOne(centre);
  const cells = new Cells(size, locallyBiased, { centre, levels: new Array<number>(size).fill(0), cuts: 0 });
  let [recordValue, recordCalls] = [best.value, run.evaluations];

  for (;;) {
    const margin = best.value < Infinity ? epsilon * Math.min(Math.abs(best.value), search.depth()) : 0;
    const chosen = cells.takePromising(margin);
    const plans = chosen.map((cell) => planCuts(search, cell));
    yield search.evaluate(plans.flat().flatMap((cut) => cut.centres));
    chosen.forEach((cell, k) => cells.divide(cell, plans[k]));
    yield search.report();

    const { cuts } = cells.lowest;
    if (best.value < recordValue - margin) [recordValue, recordCalls] = [best.value, run.evaluations];
    if (best.value <= (options.target ?? -Infinity)) return settled('it reached the target');
    if (cells.radius(cuts) < xtol || cuts >= DEEPEST * size) return settled('the best cell has shrunk to a point');
    if (3 ** -cuts < volumeTolerance)
      return { ...settled('the volume of the best cell is within volumeTolerance'), cause: 'volume' };
    if (run.evaluations - recordCalls >= patience)
      return settled(`${patience} evaluations found nothing clearly lower`);
  }
}

function planCuts({ width }: Search, { centre, levels, cuts }: Cell): Cut[] {
  const level = Math.floor(cuts / levels.length);
  return levels.flatMap((own, axis) => {
    if (own !== level) return [];
    const centres = [new Probe(centre.x.slice()), new Probe(centre.x.slice())];
    const third = width[axis] / 3 ** (level + 1);
    centres[0].x[axis] -= third;
    centres[1].x[axis] += third;
    return [{ axis, centres }];
  });
}

/** The partition of the box, in classes of one size. */
class Cells {
  lowest: Cell;
  private readonly size: number;
  private readonly isBiased: boolean;
  /** The largest cells come first, and each class has its lowest cell last. */
  private readonly classes: Cell[][] = [];
  private highest = -Infinity;

  constructor(size: number, isBiased: boolean, whole: Cell) {
    this.size = size;
    this.isBiased = isBiased;
    this.lowest = whole;
    this.add(whole);
  }

  /** Half the longest side if locally biased, and else half the diagonal. */
  radius(cuts: number): number {
    const { size } = this;
    const side = 3 ** -Math.floor(cuts / size);
    return (side / 2) * (this.isBiased ? 1 : Math.sqrt(size - (8 / 9) * (cuts % size)));
  }

  /** Removes the cells that would hold the lowest point, by `margin` or more, under some bound on the slope. */
  takePromising(margin: number): Cell[] {
    // A cell whose centre is not finite counts as the highest, so it is divided once it is the largest.
    const standIn = this.highest > -Infinity ? this.highest : 0;
    const corners = this.classes.flatMap((cells) => {
      const cell = cells.at(-1);
      return cell ? [{ cells, radius: this.radius(cell.cuts), value: Math.min(cell.centre.value, standIn) }] : [];
    });
    const goal = Math.min(this.lowest.centre.value, standIn) - margin;
    const promising = corners.filter(({ radius, value }, k) => {
      let [least, most] = [(value - goal) / radius, Infinity];
      corners.forEach((other, j) => {
        const slope = (other.value - value) / (other.radius - radius);
        if (j < k) most = Math.min(most, slope);
        else if (j > k) least = Math.max(least, slope);
      });
      return most > 0 && least <= most;
    });
    return promising.flatMap(({ cells }) => {
      const { value } = cells[cells.length - 1].centre;
      const firstTie = this.isBiased ? cells.length - 1 : cells.findLastIndex((cell) => cell.centre.value > value) + 1;
      return cells.splice(firstTie);
    });
  }

  /** Cuts first along the axis with the lowest new centre, which so gets the largest cell. */
  divide(cell: Cell, plan: Cut[]): void {
    const lowestOf = ({ centres }: Cut): number => Math.min(centres[0].value, centres[1].value, Number.MAX_VALUE);
    for (const { axis, centres } of plan.sort((a, b) => lowestOf(a) - lowestOf(b))) {
      cell.levels[axis]++;
      cell.cuts++;
      for (const centre of centres) this.add({ centre, levels: cell.levels.slice(), cuts: cell.cuts });
    }
    this.add(cell);
  }

  private add(cell: Cell): void {
    const { value } = cell.centre;
    if (value < this.lowest.centre.value) this.lowest = cell;
    if (value < Infinity) this.highest = Math.max(this.highest, value);
    const cells = (this.classes[this.isBiased ? Math.floor(cell.cuts / this.size) : cell.cuts] ??= []);
    let [low, high] = [0, cells.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cells[middle].centre.value > value) low = middle + 1;
      else high = middle;
    }
    cells.splice(low, 0, cell);
  }
}
