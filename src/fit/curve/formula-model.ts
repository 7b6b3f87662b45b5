import { BestPoint } from '../../core/best-point.ts';
import { Counts, evaluation, type Evaluation, type Request, type Subtask } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import type { RowFormula, RowTarget } from '../../core/symbolic.ts';
import { allFinite, copy } from '../../linalg/vector.ts';
import type { SquaresModel } from '../model.ts';

/** From this many rows on, a pass costs more than the bookkeeping that saves one. */
const MANY_ROWS = 200;

/** A formula's sum of squares over a table, run block by block on the kernels. It stores nothing the size of the data. */
export class FormulaModel implements SquaresModel {
  readonly run: Run;
  readonly space: Space;
  readonly rows: number;
  readonly best: BestPoint;
  readonly derivatives = 'exact';
  readonly residuals = undefined;
  dataNorm = 0;

  private readonly formula: RowFormula;
  private readonly target: RowTarget;
  private readonly fallback: (x: Float64Array, triangle: Float64Array, raw: boolean) => Subtask;
  private readonly measuring: Evaluation;
  private x: Float64Array;
  /** While steps succeed, a trial point is folded at once: the triangle holds its cost, and is needed next. */
  private readonly ahead: Float64Array | undefined;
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
    this.ahead = this.rows >= MANY_ROWS && !target.loss ? new Float64Array((space.size + 1) ** 2) : undefined;
    this.measuring = evaluation(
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

  *linearize(x: Float64Array, triangle: Float64Array, raw = false): Subtask {
    yield evaluation(
      Counts.gradient,
      () => (this.ahead && this.isCurrentFolded ? copy(this.ahead, triangle) : this.fold(x, triangle, raw)),
      () => 0,
    );
    if (!allFinite(triangle)) yield this.fallback(x, triangle, raw);
    return 0;
  }

  /** The triangle at any point, outside the run. */
  fold(x: Float64Array, triangle: Float64Array, raw: boolean): Float64Array {
    this.formula.fold(x, raw ? { ...this.target, loss: undefined } : this.target, triangle);
    return triangle;
  }

  refine(): boolean {
    return false;
  }

  private norm(x: Float64Array): number {
    const { ahead } = this;
    this.isTrialFolded = this.isCurrentFolded = false;
    if (ahead && this.isHopeful) {
      this.isHopeful = false;
      this.isTrialFolded = allFinite(this.fold(x, ahead, false));
      const width = x.length + 1;
      if (this.isTrialFolded) return Math.hypot(...Array.from({ length: width }, (_, i) => ahead[(i + 1) * width - 1]));
    }
    return Math.sqrt(this.formula.cost(x, this.target));
  }
}
