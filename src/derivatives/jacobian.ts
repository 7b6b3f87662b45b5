import { callable, type Rules } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import { Counts, Evaluation, type Mode, type Subtask } from '../core/protocol.ts';
import type { JacobianFunction, VectorFunction } from '../core/vector-function.ts';
import { transposeInto } from '../linalg/matrix.ts';
import { differenceRules, Differences, type DifferenceOptions } from './differences.ts';
import { keepFreeColumns, readRows } from './read-matrix.ts';

export interface JacobianOptions extends DifferenceOptions {
  jacobian?: JacobianFunction<AnyPoint, Mode>;
}

export const jacobianRules: Rules = { ...differenceRules, jacobian: callable };

/** What a least-squares method needs of a Jacobian. */
export interface ColumnSource extends Pick<Jacobian, 'columns' | 'refine'> {
  /** Present when the Jacobian is estimated. */
  readonly differences: Pick<Differences, 'central' | 'magnitude'> | undefined;
}

/** A dense Jacobian, from wherever it comes: users' code, a formula or finite differences. */
export class Jacobian {
  /** Present when the Jacobian is estimated. */
  readonly differences: Differences | undefined = undefined;
  private readonly source: VectorFunction;
  private readonly supplied: JacobianOptions['jacobian'];
  private transposed: Float64Array | undefined = undefined;

  constructor(source: VectorFunction, options: JacobianOptions) {
    this.source = source;
    this.supplied = options.jacobian ?? source.bundle.jacobian?.bind(source.bundle);
    if (!this.supplied && !source.formula) this.differences = new Differences(source, options);
  }

  /** Requests the Jacobian at `x`, where the outputs are `values`, row after row: `yield jacobian.rows(…)`. */
  *rows(x: Float64Array, values: Float64Array, out: Float64Array): Subtask {
    const { source, supplied } = this;
    const { space, outputs, formula } = source;
    if (this.differences) {
      this.transposed ??= new Float64Array(out.length);
      yield this.differences.estimate(x, values, this.transposed);
      transposeInto(this.transposed, space.size, outputs, out);
      return 0;
    }
    return yield new Evaluation(
      source.counts === Counts.nothing ? Counts.nothing : Counts.gradient,
      () => supplied?.(space.argument(x, source.run.overlapping)),
      (reply) => {
        if (supplied) readRows(reply, 'The Jacobian', outputs, space, out);
        else if (space.size === space.shape.size) formula?.jacobian(space.expand(x), out);
        else {
          const whole = new Float64Array(outputs * space.shape.size);
          formula?.jacobian(space.expand(x), whole);
          keepFreeColumns(whole, outputs, space, out);
        }
        return 0;
      },
    );
  }

  /** The same, column after column. */
  *columns(x: Float64Array, values: Float64Array, out: Float64Array): Subtask {
    if (this.differences) return yield this.differences.estimate(x, values, out);
    this.transposed ??= new Float64Array(out.length);
    yield this.rows(x, values, this.transposed);
    transposeInto(this.transposed, this.source.outputs, this.source.space.size, out);
    return 0;
  }

  /** Moves to central differences. Returns false when the Jacobian is already as good as it gets. */
  refine(): boolean {
    return this.differences?.refine() ?? false;
  }
}

/** Whether derivatives are given, or come from a formula. */
export function hasJacobian({ bundle, formula }: VectorFunction, options: JacobianOptions): boolean {
  return (options.jacobian ?? bundle.jacobian ?? formula) !== undefined;
}
