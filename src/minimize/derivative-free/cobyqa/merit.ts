import type { Constraints } from '../../constrained/constraints.ts';
import { bindingSpread } from '../penalty.ts';
import type { Sample, Samples } from './samples.ts';

/** The first penalty is at least this fraction of the objective's range over the points. */
const LEAST_PENALTY = 1e-3;

/** The ℓ₂ merit function, value + penalty·‖violations‖. The thesis's γ is `penalty`. */
export class Merit {
  penalty = 0;
  private readonly samples: Samples;
  private readonly constraints: Constraints;

  constructor(samples: Samples, constraints: Constraints) {
    this.samples = samples;
    this.constraints = constraints;
  }

  /** How much lower it is at `to` than at `from`. */
  gain(from: Sample, to: Sample): number {
    if (to.violation === Infinity) return -Infinity;
    return from.value - to.value + this.penalty * (from.violation - to.violation);
  }

  /** Ties go to the more feasible. */
  isBetter(sample: Sample, than: Sample): boolean {
    const gain = this.gain(than, sample);
    return gain > 0 || (gain === 0 && sample.violation < than.violation);
  }

  /** Centres the models on the point of least merit, and says whether that is a change. */
  chooseBest(): boolean {
    const { points, models } = this.samples;
    const before = models.set.best;
    const best = points.reduce((least, point, k) => (this.isBetter(point, points[least]) ? k : least), before);
    if (best !== before) models.moveTo(best);
    return best !== before;
  }

  /**
   * Keeps the penalty above the multipliers' norm, which makes it exact, and large enough for a step that adds `rise`
   * to the objective and takes `drop` off the violation to lower the modelled merit.
   */
  raise(rise: number, drop: number, multiplierNorm: number): void {
    let needed = Math.max(multiplierNorm, drop > 0 ? rise / drop : 0);
    // Where the objective is level any penalty will do, but there must be one.
    if (drop > 0 && this.penalty === 0) needed = Math.max(needed, LEAST_PENALTY * this.spread() || 1);
    if (this.penalty < 1.5 * needed && needed < Infinity) this.penalty = 2 * needed;
  }

  /** Cuts the penalty to what the spread of the objective and of the binding constraints calls for, as COBYLA does. */
  lower(): void {
    const { points, rowSizes } = this.samples;
    const values = points.map((point) => point.values);
    this.penalty = Math.min(this.penalty, this.spread() / bindingSpread(this.constraints, values, rowSizes));
  }

  private spread(): number {
    const { values } = this.samples.models.objective;
    return Math.max(...values) - Math.min(...values);
  }
}
