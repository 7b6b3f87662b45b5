import { clamp } from '../core/numbers.ts';
import { VectorStore } from '../kernels/vector-store.ts';
import { copy } from '../linalg/vector.ts';
import type { Iterate } from './iterate.ts';

/** At the start, a variable is taken to have units of its own only if it stands out from the others by this factor. */
const OUTLYING_START = 30;
/** The same for a variable that starts at zero, where its slope is the only evidence. */
const OUTLYING_SLOPE = 1000;
/** New units are proposed after this many steps, and put to the test of as many more. */
const REVIEW_PERIOD = 5;
/** Each change of units costs some of what a method has learnt, so it must bring this gain. */
const LEAST_GAIN = 4;
/** The weight that earlier steps keep at each review. */
const SCALE_FADING = 0.1;

/**
 * A unit for each variable, for methods that never see the Hessian's diagonal. It is guessed from the start, and then
 * learnt from steps s and changes of gradient y: the diagonal D that minimizes Σ (|D⁻¹s|² + |Dy|²) / sᵀy has
 * Dᵢ⁴ = Σ sᵢ²/sᵀy ÷ Σ yᵢ²/sᵀy. Only the ratios between the units matter.
 */
export class DiagonalScaling {
  /** A scaled variable is the variable divided by its unit. */
  readonly units: Float64Array;
  /** After a revision, the factor by which each unit has grown. */
  readonly growth: Float64Array;
  private readonly store: VectorStore;
  private readonly proposal: Float64Array;
  private guesses: Float64Array | undefined = undefined;
  private readonly stepSquares: Float64Array;
  private readonly changeSquares: Float64Array;
  private readonly fading: number;
  private observations = 0;

  /** It takes three vectors from `store`, which must also hold those that it observes. */
  constructor({ x, gradient }: Iterate, store = new VectorStore(x.length), fading = SCALE_FADING) {
    const size = x.length;
    this.fading = fading;
    this.store = store;
    this.units = store.create();
    this.growth = new Float64Array(size);
    this.proposal = new Float64Array(size);
    this.stepSquares = store.create();
    this.changeSquares = store.create();
    const typicalSize = geometricMean(x);
    const typicalSlope = geometricMean(gradient);
    for (let i = 0; i < size; i++) {
      this.units[i] = guessUnit(Math.abs(x[i]) / typicalSize, typicalSlope / Math.abs(gradient[i]));
    }
  }

  /** Takes a scaled step and change, divided by √|sᵀy|. Returns true when it has revised the units. */
  observe(step: Float64Array, change: Float64Array): boolean {
    if (step.length === 1) return false;
    this.store.addSquares(step, this.stepSquares);
    this.store.addSquares(change, this.changeSquares);
    if (++this.observations % REVIEW_PERIOD !== 0) return false;
    const isRevised = this.observations > REVIEW_PERIOD && this.gainOfProposal() > LEAST_GAIN;
    if (isRevised) this.adoptProposal();
    this.propose();
    return isRevised;
  }

  /** Goes back to the first guess. A variable that only its neighbours stir can shrink its own unit until it is frozen. */
  reset(): void {
    if (this.guesses) copy(this.guesses, this.units);
    this.stepSquares.fill(0);
    this.changeSquares.fill(0);
    this.observations = 0;
  }

  /** The factor by which the proposal would have lowered |s|²·|y|² over steps that had no part in making it. */
  private gainOfProposal(): number {
    const { proposal, stepSquares, changeSquares } = this;
    let [steps, changes, newSteps, newChanges] = [0, 0, 0, 0];
    for (let i = 0; i < proposal.length; i++) {
      steps += stepSquares[i];
      changes += changeSquares[i];
      newSteps += stepSquares[i] / (proposal[i] * proposal[i]);
      newChanges += changeSquares[i] * proposal[i] * proposal[i];
    }
    return (steps / newSteps) * (changes / newChanges);
  }

  private adoptProposal(): void {
    const { units, growth, stepSquares, changeSquares } = this;
    this.guesses ??= units.slice();
    copy(this.proposal, growth);
    for (let i = 0; i < units.length; i++) {
      units[i] *= growth[i];
      stepSquares[i] /= growth[i] * growth[i];
      changeSquares[i] *= growth[i] * growth[i];
    }
  }

  private propose(): void {
    const { units, proposal, stepSquares, changeSquares, fading } = this;
    for (let i = 0; i < units.length; i++) {
      proposal[i] = Math.sqrt(Math.sqrt(stepSquares[i] / changeSquares[i]));
      stepSquares[i] *= fading;
      changeSquares[i] *= fading;
    }
    const typical = geometricMean(proposal);
    for (let i = 0; i < units.length; i++) {
      const growth = proposal[i] / typical;
      // A variable that has not moved, or whose slope has not changed, has shown nothing.
      proposal[i] = units[i] * growth > 1e-60 && units[i] * growth < 1e60 ? growth : 1;
    }
  }
}

/** A variable in large units is large and has a small slope. One of the two alone is as likely to be chance. */
function guessUnit(bySize: number, bySlope: number): number {
  if (bySize === 0) return bySlope < Infinity && standsOut(bySlope, OUTLYING_SLOPE) ? bySlope : 1;
  const agreed = bySlope === Infinity ? bySize : clamp(1, Math.min(bySize, bySlope), Math.max(bySize, bySlope));
  return standsOut(agreed, OUTLYING_START) ? bySize : 1;
}

function standsOut(ratio: number, factor: number): boolean {
  return ratio > factor || ratio < 1 / factor;
}

/** The geometric mean of the sizes that are neither zero nor infinite, or 1 if there are none. */
export function geometricMean(values: Float64Array): number {
  let logarithm = 0;
  let product = 1;
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (!(size > 1e-200 && size < 1e200)) continue;
    count++;
    product *= size;
    if (product > 1e-100 && product < 1e100) continue;
    logarithm += Math.log(product);
    product = 1;
  }
  return count === 0 ? 1 : Math.exp((logarithm + Math.log(product)) / count);
}

/** The length, in scaled variables, of a first step downhill. */
export function firstStepLength({ x, value }: Iterate, units: Float64Array, slope: number): number {
  let squares = 0;
  for (let i = 0; i < x.length; i++) squares += (x[i] / units[i]) ** 2;
  return chooseFirstStep(0.5 * Math.sqrt(squares) || 1, (2 * Math.abs(value)) / slope);
}

/**
 * A part of the point's own size, but no more than would bring a parabola down to zero. Where the two differ vastly,
 * the smaller is near zero by chance.
 */
export function chooseFirstStep(bySize: number, byValue: number): number {
  if (!(byValue > 0 && byValue < Infinity)) return bySize;
  return bySize < byValue ? Math.max(bySize, 1e-8 * byValue) : Math.max(byValue, 1e-6 * bySize);
}
