// Presents an iterate of the interior-point method to the convergence test.
import { EPSILON } from '../../../core/numbers.ts';
import type { Tolerances } from '../../../core/options.ts';
import type { Subtask, Task } from '../../../core/protocol.ts';
import { UNVERIFIED, type Stop } from '../../../core/status.ts';
import type { SparseMatrix } from '../../../linalg/sparse/matrix.ts';
import { addScaled, dot, maxNorm } from '../../../linalg/vector.ts';
import {
  derivativesHold,
  isNegligible,
  negligibleGain,
  type Level,
  type Prediction,
  type ProbeLine,
} from '../../../verify/barrier.ts';
import { stopFor } from '../../../verify/evidence.ts';
import { irregular } from '../../../verify/sampler.ts';
import { VariableScaleTracker } from '../../../verify/scales.ts';
import { LEAST_CURVATURE, PROBE } from '../../../verify/thresholds.ts';
import type { Goal } from './central-path.ts';
import { leaveSaddle, lookBeyond, measureDecrement } from './curvature-probes.ts';
import { Step, type PrimalDual } from './primal-dual.ts';
import type { ScaledProgram } from './scaled-program.ts';

/**
 * `settled`: the model predicts no gain, which is all that was asked. `rough`: the derivatives are not to be trusted.
 */
export type Ending = Stop | 'settled' | 'diverged' | 'rough';

/** A variable this many times its first size has run off. */
const DIVERGENCE = 1e20;
/** εtol of the paper's own stopping test. */
const BARE_GTOL = 1e-8;
/** With a gap over this fraction of the objective's size and change, no model is worth a solve. */
const FAR_GAP = 1e-5;

export class Optimum implements Goal<Ending> {
  /** Whether some iterate was feasible before the variables grew so large that rounding hides a violation. */
  hasBeenFeasible = false;
  /** Newton's step to a barrier of zero, from the last point that was examined closely. */
  readonly step: Step;
  readonly damps: boolean;
  private readonly state: PrimalDual;
  private readonly program: ScaledProgram;
  private readonly tolerances: Tolerances;
  private readonly isFinal: boolean;
  private readonly tracker: VariableScaleTracker;
  private readonly firstValue: number;
  private readonly firstSize: number;
  private readonly sizes: Float64Array;
  private level: Level = { value: 0, change: 0, slopes: 0, noise: 0, zero: 0 };
  /** By how much a quasi-Newton model was last found to understate the gain. */
  private caution = 1;

  /** Unless it `isFinal`, another check follows, and this one calls no function. */
  constructor(state: PrimalDual, program: ScaledProgram, tolerances: Tolerances, isFinal: boolean) {
    this.state = state;
    this.program = program;
    this.tolerances = tolerances;
    this.isFinal = isFinal;
    this.damps = program.rows === 0;
    this.step = new Step(program);
    this.tracker = new VariableScaleTracker(program.objective.space);
    this.firstValue = state.point.value;
    this.firstSize = Math.max(1, maxNorm(state.point.x.subarray(0, program.size)));
    this.sizes = new Float64Array(program.size);
  }

  isReached(): Ending | undefined {
    const { state, program } = this;
    const { point } = state;
    const growth = maxNorm(point.x.subarray(0, program.size)) / this.firstSize;
    if (growth > DIVERGENCE || point.value < -1e280) return 'diverged';
    this.hasBeenFeasible ||= growth < 1e4 && program.isFeasible(point);
    if (program.run.verifies) return undefined;
    const { dual, centrality } = state.errors(0);
    const { gtol = program.hasExactSlopes ? BARE_GTOL : 100 * BARE_GTOL } = this.tolerances;
    return Math.max(dual, centrality) <= gtol && program.isFeasible(point) ? UNVERIFIED : undefined;
  }

  gapWanted(): number {
    return negligibleGain(this.level, this.tolerances) / 4;
  }

  *examine(): Task<Ending | 'moved' | undefined> {
    const { state, program, tolerances } = this;
    const { run, hessian } = program;
    const level = this.measureLevel();
    if (!run.verifies || !program.isFeasible(state.point)) return undefined;
    const { gap } = state.errors(0);
    const far = Math.max(FAR_GAP, tolerances.ftol ?? 0, tolerances.xtol ?? 0) * (Math.abs(level.value) + level.change);
    if (gap > Math.max(far, 1e-8)) return undefined;
    const prediction = this.predict();
    if (!prediction || !isNegligible({ ...prediction, gain: this.caution * prediction.gain }, level, tolerances))
      return undefined;
    if (!this.isFinal) return 'settled';
    if (program.refine()) return (yield program.differentiate(state.point)) ? 'moved' : 'rough';

    const { calls } = run;
    const ending = yield* this.confirm(prediction, hessian.isMeasured);
    run.checkCalls += run.calls - calls;
    return ending;
  }

  private *confirm(prediction: Prediction, isMeasured: boolean): Task<Ending | 'moved' | undefined> {
    const { state, program, level } = this;
    const { shift } = state;
    let isConvex = isMeasured && shift === 0;
    if (!isMeasured) {
      const { gain, step } = yield* measureDecrement(state, program, this.step, this.sizes);
      const modelGain = prediction.gain;
      prediction.gain += gain;
      prediction.step = Math.max(prediction.step, step);
      if (!isNegligible(prediction, level, this.tolerances)) {
        this.caution = Math.min(Math.max(2 * this.caution, prediction.gain / modelGain), 1e6);
        return undefined;
      }
    } else if (shift > 0) {
      isConvex = state.factorWith(LEAST_CURVATURE * state.level);
      if (!isConvex && (yield leaveSaddle(state, shift, negligibleGain(level, this.tolerances)))) return 'moved';
    }
    if (isMeasured && shift === 0 && prediction.gain > 0) {
      const beyond = yield* lookBeyond(
        state,
        program,
        this.step,
        prediction.gain,
        negligibleGain(level, this.tolerances),
      );
      if (beyond === 'moved') return beyond;
      if (beyond && prediction.step > PROBE) return stopFor(beyond);
    }
    if (!(yield* derivativesHold(this.lineOf(true), this.lineOf(false), level.noise + level.zero))) return 'rough';
    const stop = stopFor(!isConvex ? 'first-order' : shift > 0 ? 'flat' : 'second-order');
    const { objectiveFactor } = program;
    const noise = Math.max(level.noise, Math.abs(level.value) <= level.zero ? level.zero : 0) / objectiveFactor;
    stop.evidence = {
      kind: stop.cause as 'flat',
      step: prediction.step,
      gain: prediction.gain / objectiveFactor,
      noise,
    };
    return stop;
  }

  private measureLevel(): Level {
    const { state, program, tracker, sizes } = this;
    const { point, multipliers } = state;
    const x = program.variables(point);
    tracker.visit(x);
    let noise = point.valueNoise();
    for (let i = 0; i < program.rows; i++) noise += 4 * EPSILON * Math.abs(multipliers[i]) * point.rowTerms(i);
    let zero = 0;
    let slopes = 0;
    for (let j = 0; j < program.size; j++) {
      tracker.units[j] &&= program.units[j];
      sizes[j] = tracker.size(j, x[j]) / program.units[j];
      slopes += Math.abs(point.gradient[j]) * sizes[j];
      zero += EPSILON * Math.abs(diagonalOf(state.curvature.matrix, j)) * sizes[j] ** 2;
    }
    const change = Math.max(Math.abs(this.firstValue - point.value), point.objectiveTerms(), zero / EPSILON);
    return (this.level = { value: point.value, change, slopes, noise, zero });
  }

  /** Gives nothing if the step would turn a dual negative: its bound then holds the point for no reason. */
  private predict(): Prediction | undefined {
    const { state, program, sizes } = this;
    const { point, multipliers, lowerDuals, upperDuals, weights, shift } = state;
    const { primal, dual } = this.step;
    const residuals = state.residuals(point, new Float64Array(program.rows));
    state.newtonStep(0, residuals, this.step);
    let gain = Math.abs(state.curvatureAlong(primal)) / 2;
    for (let k = 0; k < primal.length; k++) {
      const [below, above] = [point.below[k], point.above[k]];
      if (primal[k] > below / 2 || -primal[k] > above / 2) return undefined;
      gain += ((lowerDuals[k] * below || 0) + (upperDuals[k] * above || 0)) / 2;
    }
    const updated = addScaled(multipliers, 1, dual, new Float64Array(program.rows));
    residuals.forEach((residual, i) => (gain += Math.abs(updated[i] * residual)));
    const slopes = point.lagrangianGradient(updated, new Float64Array(program.size));
    const image = state.hessianTimes(primal, new Float64Array(program.size));
    let [step, slope] = [0, 0];
    for (let j = 0; j < program.size; j++) {
      step = Math.max(step, Math.abs(primal[j]) / sizes[j]);
      const room = Math.min(sizes[j], slopes[j] > 0 ? point.below[j] : point.above[j]);
      slope = Math.max(slope, Math.abs(slopes[j] + image[j] + (weights[j] - shift) * primal[j]) * room);
    }
    return { step, gain, slope };
  }

  /** A line that favours no pattern: through the variables that are clear of their bounds, or else off the bounds. */
  private lineOf(isFree: boolean): ProbeLine {
    const { state, program, sizes } = this;
    const { point, multipliers } = state;
    const direction = new Float64Array(point.x.length);
    sizes.forEach((size, j) => {
      const [below, above] = [point.below[j], point.above[j]];
      if (Math.min(below, above) > 10 * PROBE * size !== isFree) return;
      const inward = below < above ? Math.min(size, above) : -Math.min(size, below);
      direction[j] = isFree ? size * irregular(j) : inward * Math.abs(irregular(j));
    });
    const slopes = point.lagrangianGradient(multipliers, new Float64Array(program.size));
    const terms = Math.sqrt(point.gradient.reduce((sum, slope, j) => sum + (slope * direction[j]) ** 2, 0));
    const curvature = program.hessian.isMeasured
      ? dot(state.hessianTimes(direction, slopes.slice()), direction)
      : undefined;
    function* remainder(length: number): Subtask {
      if (maxNorm(direction) === 0) return 0;
      const trial = state.aim(length, direction);
      if (!(yield program.evaluate(trial))) return Infinity;
      let change = trial.value - point.value;
      multipliers.forEach((multiplier, i) => (change -= multiplier * (trial.values[i] - point.values[i])));
      slopes.forEach((slope, j) => (change -= slope * (trial.x[j] - point.x[j])));
      return change;
    }
    return { remainder, terms, curvature };
  }

  /** Takes the negligible last step, which puts the point on the limits that bind, if it is feasible and no worse. */
  *polish(): Subtask<void> {
    const { state, program, step } = this;
    const { point, trial, multipliers } = state;
    const { size, constraints, rowFactors } = program;
    const sides = step.primal.map((move, k) =>
      move < -0.99 * point.below[k] ? -1 : move > 0.99 * point.above[k] ? 1 : 0,
    );
    const boundOf = (k: number): number => (sides[k] < 0 ? program.lower[k] : program.upper[k]);
    // The sides of the rows were moved out, which is undone here.
    const residuals = state.residuals(point, new Float64Array(program.rows));
    for (let i = 0; i < program.rows; i++) {
      const side = sides[size + i] < 0 ? constraints.lower[i] : constraints.upper[i];
      if (sides[size + i] !== 0) residuals[i] -= side * rowFactors[i] - boundOf(size + i);
    }
    const last = new Step(program);
    state.newtonStep(0, residuals, last);
    addScaled(multipliers, 1, step.dual, multipliers);
    for (let k = 0; k < sides.length; k++) trial.x[k] = sides[k] ? boundOf(k) : point.x[k] + last.primal[k];
    if (!(yield program.evaluate(trial)) || !program.isFeasible(trial)) return;
    if (trial.value > point.value + this.level.noise + 2 * Math.abs(dot(residuals, multipliers))) return;
    if (yield program.differentiate(trial)) [state.point, state.trial] = [trial, point];
  }
}

/** A diagonal entry, by bisection of its sorted row. */
function diagonalOf({ starts, indices, values }: SparseMatrix, row: number): number {
  for (let low = starts[row], high = starts[row + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (indices[middle] === row) return values[middle];
    if (indices[middle] < row) low = middle + 1;
    else high = middle;
  }
  return 0;
}
