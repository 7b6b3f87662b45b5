import type { PointAt, Sampled } from '../../core/objective.ts';
import { Evaluation } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import type { VectorFunction } from '../../core/vector-function.ts';
import { maxNorm } from '../../linalg/vector.ts';
import type { Workspace } from './workspace.ts';

/** The equations, each divided by its size at one point, so that no one of them sets every difference step. */
export class RowScaledEquations implements Sampled {
  readonly space: Space;
  readonly outputs: number;
  readonly sizes: Float64Array;
  /** The levelled residuals at that point. */
  readonly values: Float64Array;
  private readonly raw: Float64Array;
  private readonly equations: VectorFunction;

  constructor(equations: VectorFunction, workspace: Workspace) {
    this.equations = equations;
    this.space = equations.space;
    this.outputs = equations.outputs;
    this.sizes = workspace.vector(this.outputs);
    this.raw = workspace.vector(this.outputs);
    this.values = workspace.vector(this.outputs);
  }

  levelAt(values: Float64Array): void {
    const largest = maxNorm(values) || 1;
    for (let i = 0; i < values.length; i++) {
      this.sizes[i] = Math.abs(values[i]) > 1e-200 ? Math.abs(values[i]) : largest;
      this.values[i] = values[i] / this.sizes[i];
    }
  }

  batch(count: number, pointAt: PointAt, out: Float64Array): Evaluation {
    const { equations, outputs, sizes, raw: values } = this;
    const request = new Evaluation(
      equations.counts,
      (index) => equations.values(pointAt(index), values).call(0),
      (reply, index) => {
        equations.values(pointAt(index), values).accept(reply, 0);
        for (let i = 0; i < outputs; i++) out[index * outputs + i] = values[i] / sizes[i];
        return 0;
      },
    );
    request.size = count;
    return request;
  }
}
