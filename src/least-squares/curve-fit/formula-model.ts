import { BestPoint } from '../../core/best-point.ts';
import { Counts, Evaluation, type Request, type Subtask } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { RowFormula, RowTarget } from '../../core/symbolic.ts';
import { allFinite, allocate, copy, norm } from '../../linalg/vector.ts';
import type { SquaresModel } from '../model.ts';

/** A formula's sum of squares over a table, run block by block on the kernels. It stores nothing the size of the data. */
export class FormulaModel implements SquaresModel {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  readonly formula: RowFormula;
  readonly derivatives = 'exact';
  readonly residuals = undefined;
  dataNorm = 0;

  private readonly target: RowTarget;
  private readonly fallback: (x: Float64Array, triangle: Float64Array, raw: boolean) => Subtask;
  private readonly measuring: Evaluation;
  private readonly recalling: Evaluation;
  private x: Float64Array;
  private triangle: Float64Array;
  private readonly lastColumn: Float64Array;
  /** While steps succeed, a trial point is folded at once: the triangle holds its cost, and is needed next. */
  private readonly ahead: Float64Array;
  private isHopeful = true;
  private isTrialFolded = false;
  private isCurrentFolded = false;

  /** `fallback` linearizes by differences, where an exact derivative is not finite. */
  constructor(run: Run, space: Space, formula: RowFormula, target: RowTarget, fallback: FormulaModel['fallback']) {
    this.run = run;
    this.space = space;
    this.rows = target.response.length;
    this.best = new BestPoint(space.start);
    this.formula = formula;
    this.target = target;
    this.fallback = fallback;
    this.x = space.start;
    this.lastColumn = allocate(space.size + 1);
    this.ahead = this.triangle = allocate((space.size + 1) * (space.size + 1));
    this.recalling = new Evaluation(Counts.gradient, () => copy(this.ahead, this.triangle), nothing);
    this.measuring = new Evaluation(
      Counts.value,
      () => this.norm(this.x),
      (reply) => {
        const norm = reply as number;
        this.best.offer(this.x, norm);
        return norm < Infinity ? norm : Infinity;
      },
    );
  }

  measure(x: Float64Array): Request {
    this.x = x;
    return this.measuring;
  }

  keep(): void {
    this.isCurrentFolded = this.isTrialFolded;
    this.isHopeful = true;
  }

  linearize(x: Float64Array, triangle: Float64Array, raw = false): Request {
    this.triangle = triangle;
    return this.isCurrentFolded ? this.recalling : this.foldAfresh(x, triangle, raw);
  }

  /** The triangle at any point, outside the run. */
  fold(x: Float64Array, triangle: Float64Array, raw: boolean): Float64Array {
    this.formula.fold(x, raw ? { ...this.target, loss: undefined } : this.target, triangle);
    return triangle;
  }

  refine(): boolean {
    return false;
  }

  private *foldAfresh(x: Float64Array, triangle: Float64Array, raw: boolean): Subtask {
    yield new Evaluation(Counts.gradient, () => this.fold(x, triangle, raw), nothing);
    if (!allFinite(triangle)) yield this.fallback(x, triangle, raw);
    return 0;
  }

  private norm(x: Float64Array): number {
    const { ahead, lastColumn } = this;
    this.isCurrentFolded = false;
    this.isTrialFolded = this.isHopeful && !this.target.loss && allFinite(this.fold(x, ahead, false));
    this.isHopeful = false;
    if (!this.isTrialFolded) return Math.sqrt(this.formula.cost(x, this.target));
    for (let i = 0; i < lastColumn.length; i++) lastColumn[i] = ahead[(i + 1) * lastColumn.length - 1];
    return norm(lastColumn);
  }
}

const nothing = (): number => 0;
