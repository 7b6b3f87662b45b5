// Block principal pivoting (Júdice and Pires, 1994): guess the active limits, solve with them as equalities, and
// exchange at once all that the answer shows to be wrong. A sequence of like programs then costs about one factorization
// each. It can cycle or meet dependent limits, and then gives up.
import type { Owner } from '../../kernels/lease.ts';
import { allFinite } from '../../linalg/vector.ts';
import { KktSystem, type Metric } from './kkt-system.ts';
import type { QuadraticProgram } from './quadratic-program.ts';

const MOST_ROUNDS = 25;
/** After so many rounds that leave no fewer limits wrong, fewer are exchanged at once. */
const PATIENCE = 3;

/** A limit that should change to `side`. */
interface Exchange {
  limit: number;
  side: number;
  urgency: number;
}

export class BlockPivoting {
  readonly system: KktSystem;
  private readonly program: QuadraticProgram;
  private readonly slopes: Float64Array;
  private readonly shortfalls: Float64Array;

  constructor(program: QuadraticProgram, owner?: Owner) {
    this.program = program;
    this.system = new KktSystem(program.size, program.rows, owner);
    this.slopes = new Float64Array(program.size);
    this.shortfalls = new Float64Array(program.rows);
  }

  /** Starts from the `sides` of the last solution, and leaves there those of this one. Returns false if it gives up. */
  solve(metric: Metric, gradient: Float64Array | undefined, normals: Float64Array, sides: number[]): boolean {
    const { system } = this;
    system.load(metric, normals);
    if (!system.factor(this.admit(sides)) && !system.factor(this.admit(sides.fill(0)))) return false;
    return this.resume(gradient, sides);
  }

  /** The same where the system has been factored for `sides` already. */
  resume(gradient: Float64Array | undefined, sides: number[]): boolean {
    const { system } = this;
    let [fewest, patience, most] = [Infinity, PATIENCE, Infinity];
    for (let round = 0; round < MOST_ROUNDS; round++) {
      if (!this.solveAsEqualities(gradient, sides)) return false;
      const wrong = this.findWrong(sides);
      if (wrong.length === 0) return true;
      if (wrong.length < fewest) [fewest, patience] = [wrong.length, PATIENCE];
      else if (--patience < 0) most = Math.ceil(Math.min(most, wrong.length) / 2);
      const before = sides.slice();
      for (let count = Math.min(most, wrong.length); ; count >>= 1, round++) {
        if (count === 0) return false;
        if (count < wrong.length) wrong.sort((a, b) => b.urgency - a.urgency);
        wrong.forEach(({ limit, side }, k) => (sides[limit] = k < count ? side : before[limit]));
        if (system.factor(sides)) break;
      }
    }
    return false;
  }

  /** Makes every equality active, and no limit that is infinite. */
  private admit(sides: number[]): number[] {
    const { lower, upper } = this.program;
    for (let i = 0; i < sides.length; i++) {
      if (lower[i] === upper[i]) sides[i] = 1;
      else if (!Number.isFinite(sides[i] > 0 ? lower[i] : upper[i])) sides[i] = 0;
    }
    return sides;
  }

  /** Sets the solution and the multipliers, with one round of refinement. Returns false if the rows are not then met. */
  private solveAsEqualities(gradient: Float64Array | undefined, sides: number[]): boolean {
    const { program, system, slopes, shortfalls } = this;
    const { size, rows, lower, upper, solution, multipliers, allowances } = program;
    const levelOf = (limit: number): number => (sides[limit] > 0 ? lower[limit] : upper[limit]);
    const isAnyHeld = sides.some((side, limit) => side !== 0 && limit >= rows);
    multipliers.fill(0);
    for (let j = 0; j < size; j++) solution[j] = sides[rows + j] === 0 ? 0 : levelOf(rows + j);
    for (let pass = 0; pass < 3; pass++) {
      if (pass > 0) system.correct(slopes, solution, shortfalls, multipliers);
      system.multiplyRows(solution, shortfalls);
      for (let i = 0; i < rows; i++) shortfalls[i] = sides[i] === 0 ? 0 : levelOf(i) - shortfalls[i];
      // The last slopes serve only as the multipliers of bounds.
      if (pass === 2 && !isAnyHeld) break;
      if (pass > 0 || isAnyHeld) system.multiply(solution, slopes);
      else slopes.fill(0);
      if (gradient) for (let j = 0; j < size; j++) slopes[j] += gradient[j];
      if (pass > 0) system.subtractNormals(multipliers, slopes);
    }
    for (let j = 0; j < size; j++) if (sides[rows + j] !== 0) multipliers[rows + j] = slopes[j];
    const isMet = (shortfall: number, i: number): boolean =>
      Math.abs(shortfall) <= allowances[i] || Math.abs(shortfall) <= allowances[i] + program.uncertainty(i);
    return allFinite(solution) && allFinite(slopes) && shortfalls.every(isMet);
  }

  /** The limits that are violated, and those whose multipliers have the wrong sign, which can always be let go. */
  private findWrong(sides: readonly number[]): Exchange[] {
    const { program } = this;
    const { lower, upper, multipliers, allowances, units } = program;
    const wrong: Exchange[] = [];
    for (let limit = 0; limit < sides.length; limit++) {
      if (sides[limit] !== 0) {
        const isPulling = sides[limit] * multipliers[limit] < 0 && lower[limit] !== upper[limit];
        if (isPulling) wrong.push({ limit, side: 0, urgency: Number.MAX_VALUE });
        continue;
      }
      const product = program.product(limit);
      const excess = Math.max(lower[limit] - product, product - upper[limit]);
      if (!(excess > allowances[limit] && excess > program.uncertainty(limit))) continue;
      wrong.push({ limit, side: product < lower[limit] ? 1 : -1, urgency: excess / units[limit] });
    }
    return wrong;
  }
}
