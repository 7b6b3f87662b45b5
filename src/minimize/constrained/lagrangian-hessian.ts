import { toArray } from '../../core/point.ts';
import { Counts, Evaluation, type Subtask } from '../../core/protocol.ts';
import { Hessian, type HessianOptions } from '../../derivatives/hessian.ts';
import { keepFreeColumns, readRows } from '../../derivatives/read-matrix.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { addScaled, allFinite } from '../../linalg/vector.ts';
import type { Block } from './block.ts';
import { Curvature } from './curvature.ts';
import type { UserProblem } from './user-problem.ts';

/** The Hessian of the Lagrangian: exact for the functions that bring theirs, and updated from gradients for the rest. */
export class LagrangianHessian {
  readonly matrix: Matrix;
  /** Missing when every part is exact. */
  private readonly rest: Curvature | undefined = undefined;
  private readonly problem: UserProblem;
  private readonly ofObjective: Hessian | undefined = undefined;
  private readonly exactBlocks: Block[] = [];
  private readonly part: Float64Array;

  constructor(problem: UserProblem, options: HessianOptions) {
    const { size, objective, gradient, constraints } = problem;
    this.problem = problem;
    this.matrix = new Matrix(size, size);
    this.part = new Float64Array(size * size);
    const curved = constraints.blocks.filter(({ source }) => !(source instanceof SparseMatrix));
    if (typeof options.hessian !== 'string') {
      const hessian = new Hessian(objective, gradient, options);
      if (!hessian.estimated) this.ofObjective = hessian;
      this.exactBlocks = curved.filter((block) => suppliedHessian(block) ?? formulaOf(block));
    }
    if (this.ofObjective && this.exactBlocks.length === curved.length) return;
    // What exact parts leave over has no reason to be positive definite.
    const isPartial = this.ofObjective !== undefined || this.exactBlocks.length > 0;
    this.rest = new Curvature(problem, isPartial || options.hessian === 'sr1' ? 'sr1' : 'bfgs', options.safeguard);
  }

  get isExact(): boolean {
    return this.rest === undefined;
  }

  reset(): void {
    this.rest?.reset(this.ofObjective && 1e-6 * this.problem.scales.objective);
  }

  /** Learns from the step that the problem has just taken. */
  learn(multipliers: Float64Array): void {
    const weights = multipliers.slice();
    for (const { offset, values } of this.exactBlocks) weights.fill(0, offset, offset + values.length);
    this.rest?.learn(weights, !this.ofObjective);
  }

  /** Requests the matrix at the current point. A part that is not finite is left out. */
  *evaluate(multipliers: Float64Array): Subtask {
    const { part, ofObjective } = this;
    const { x, value, gradient } = this.problem.current;
    const sum = this.matrix.data;
    if (this.rest) sum.set(this.rest.matrix.data);
    else sum.fill(0);
    if (ofObjective) {
      yield ofObjective.at(x, value, gradient, part);
      if (allFinite(part)) addScaled(sum, 1, part, sum);
    }
    for (const block of this.exactBlocks) {
      yield this.ofBlock(block, multipliers.slice(block.offset, block.offset + block.values.length));
      if (allFinite(part)) addScaled(sum, -1, part, sum);
    }
    return 0;
  }

  private ofBlock(block: Block, weights: Float64Array): Evaluation {
    const { space, current, objective } = this.problem;
    const all = space.shape.size;
    const supplied = suppliedHessian(block);
    return new Evaluation(
      Counts.nothing,
      () => supplied?.(space.argument(current.x, objective.run.overlapping), toArray(weights)),
      (reply) => {
        const rows = new Float64Array(all * all);
        if (supplied) readRows(reply, `The Hessian of ${block.label}`, all, space, rows);
        else {
          formulaOf(block)?.hessian(space.expand(current.x), rows, weights);
          keepFreeColumns(rows, all, space, rows);
        }
        space.free.forEach((row, i) =>
          this.part.set(rows.subarray(row * space.size, (row + 1) * space.size), i * space.size),
        );
        return 0;
      },
    );
  }
}

function suppliedHessian({ given }: Block) {
  return given.fun === undefined ? undefined : given.hessian;
}

function formulaOf({ source }: Block) {
  return source instanceof SparseMatrix ? undefined : source.formula;
}
