// Alefeld, Potra and Shi, Algorithm 748, ACM Transactions on Mathematical Software 21 (1995). Their d and e are
// `dropped` and `older`.
import { Enclosure, type RootTolerances } from './enclosure.ts';
import { inverseQuadraticStep, secantStep } from './interpolate.ts';

/** The option that `toms748` adds. */
export interface Toms748Tuning {
  /** Interpolation steps in each round: 1 (the default) or 2 give the paper's two algorithms. */
  interpolations?: number;
}

/** Works in rounds: interpolations, a secant step of double length, and a bisection unless the bracket has halved. */
export class Toms748 extends Enclosure {
  private interpolations = 1;
  private phase = 0;
  private roundWidth = NaN;
  private older = NaN;
  private olderValue = NaN;

  constructor(options: RootTolerances & Toms748Tuning) {
    super(options);
    this.configure(options);
  }

  override configure(options: RootTolerances & Toms748Tuning): this {
    this.interpolations = options.interpolations ?? 1;
    return super.configure(options);
  }

  override tell(value: number): void {
    if (!Number.isNaN(value)) {
      this.older = this.dropped;
      this.olderValue = this.droppedValue;
    }
    super.tell(value);
  }

  protected override forget(): void {
    this.phase = 0;
    this.roundWidth = this.older = this.olderValue = NaN;
  }

  protected override propose(): number {
    const width = this.far - this.x;
    const secant = secantStep(this.value, width, this.farValue);
    if (this.steps === 0) return secant;
    if (this.phase > this.interpolations) {
      this.phase = 0;
      if (Math.abs(width) > this.roundWidth / 2) return NaN;
    }
    if (this.phase === 0) this.roundWidth = Math.abs(width);
    if (this.phase++ === this.interpolations) return secant / width > 0.25 ? NaN : 2 * secant;
    const cubic = this.inverseCubicStep();
    return cubic / width > 0 && cubic / width < 1 ? cubic : this.newtonQuadraticStep(this.phase + 1);
  }

  /** Neville's rule joins two inverse quadratics into the cubic through all four points. */
  private inverseCubicStep(): number {
    const { x, value, far, farValue, droppedValue, olderValue } = this;
    const withDropped = inverseQuadraticStep(value, far - x, farValue, this.dropped - x, droppedValue);
    const withOlder = inverseQuadraticStep(value, far - x, farValue, this.older - x, olderValue);
    return withDropped + (withOlder - withDropped) * (droppedValue / (droppedValue - olderValue));
  }

  /** Newton steps on the parabola through three points, in units where the bracket and the rise across it are 1. */
  private newtonQuadraticStep(count: number): number {
    const width = this.far - this.x;
    const rise = this.farValue - this.value;
    const height = this.value / rise;
    const position = (this.dropped - this.x) / width;
    const curvature = ((this.droppedValue - this.value) / rise / position - 1) / (position - 1);
    // From the end where the parabola curves away from the axis, Newton's steps never overshoot.
    let t = curvature > 0 ? 1 : 0;
    for (let i = 0; i < count; i++) t -= (height + t + curvature * t * (t - 1)) / (1 + curvature * (2 * t - 1));
    return t * width;
  }
}
