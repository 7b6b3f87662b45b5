// The filter line search of Wächter and Biegler (2006), sections 2.3 and 2.4, with Ipopt's constants: its γφ and
// ηφ are less than the paper's. θmax is nearer the start's infeasibility than theirs, and there is no watchdog.
import { EPSILON } from '../../../core/numbers.ts';
import type { Subtask } from '../../../core/protocol.ts';
import { addScaled } from '../../../linalg/vector.ts';
import { Step, type PrimalDual } from './primal-dual.ts';

/** γθ, γφ and γα. */
const INFEASIBILITY_MARGIN = 1e-5;
const MERIT_MARGIN = 1e-8;
const LENGTH_MARGIN = 0.05;
/** sθ and sφ of the switching condition, and ηφ of Armijo's. */
const INFEASIBILITY_POWER = 1.1;
const MERIT_POWER = 2.3;
const ARMIJO = 1e-8;
const MOST_CORRECTIONS = 4;
const SHORTEST = 1e-14;
/** After this many steps in a row that old entries have cut short, the filter is emptied: section 3.2. */
const MOST_BLOCKED_STEPS = 5;
const MOST_RESETS = 5;
/** The shortened steps that may pass before the infeasibility is halved. */
const MOST_STEPS_ADRIFT = 12;

interface Pair {
  infeasibility: number;
  merit: number;
}

export class FilterSearch {
  /** Whether the last step changed nothing by more than rounding. */
  wasIdle = false;
  /** The fraction of the last step that was left after backtracking. */
  cut = 1;
  private readonly state: PrimalDual;
  private entries: Pair[] = [];
  /** θmin and θmax. */
  private readonly slight: number;
  private ceiling: number;
  private lowest = Infinity;
  private adrift = 0;
  private here: Pair = { infeasibility: 0, merit: 0 };
  private noise: Pair = this.here;
  private slope = 0;
  private wasBlocked = false;
  private blockedSteps = 0;
  private resets = 0;
  private readonly corrected: Step;
  private readonly residuals: Float64Array;

  constructor(state: PrimalDual) {
    const first = Math.max(1, state.point.infeasibility());
    this.state = state;
    this.slight = 1e-4 * first;
    this.ceiling = Math.max(1e4, 10 * first);
    this.corrected = new Step(state.program);
    this.residuals = new Float64Array(state.program.rows);
  }

  reset(): void {
    this.entries = [];
    this.blockedSteps = 0;
  }

  /** Bars the current point, and all that are no better (equation 22). */
  barCurrent(): void {
    const { state } = this;
    this.bar({ infeasibility: state.point.infeasibility(), merit: state.merit(state.point) });
  }

  /**
   * Notes a step, and says whether the iterates drift: far from feasible, the filter accepts any short step that lowers
   * the objective. The ceiling then comes down, so that restoration must go far and is not undone.
   */
  isAdrift(): boolean {
    const infeasibility = this.state.point.infeasibility();
    if (infeasibility <= Math.max(this.lowest / 2, this.slight)) [this.lowest, this.adrift] = [infeasibility, 0];
    else if (this.cut < 1) this.adrift++;
    else if (infeasibility > 0.99 * this.lowest) this.adrift += 1 / 4;
    if (this.adrift < MOST_STEPS_ADRIFT) return false;
    this.ceiling = Math.max(this.slight, Math.min(this.ceiling, infeasibility) / 10);
    [this.lowest, this.adrift] = [Infinity, 0];
    return true;
  }

  admits({ infeasibility, merit }: Pair): boolean {
    const { noise } = this;
    const isBetter = (entry: Pair): boolean =>
      infeasibility <= Math.max(entry.infeasibility, noise.infeasibility) || merit <= entry.merit + noise.merit;
    return infeasibility <= this.ceiling && this.entries.every(isBetter);
  }

  /** Moves along a step. The reply is the fraction of it that was taken, or 0 if none was acceptable. */
  *search(step: Step): Subtask {
    const { state } = this;
    this.begin(step);
    const longest = state.room(step.primal);
    const shortest = Math.min(this.shortest(), longest);
    for (let length = longest; length >= shortest && length > 0; length /= 2) {
      const trial = state.aim(length, step.primal);
      this.cut = length / longest;
      if (!(yield state.program.evaluate(trial))) continue;
      if (yield this.tryTrial(length, length, step)) return length;
      const mayCorrect = length === longest && trial.infeasibility() >= this.here.infeasibility;
      if (mayCorrect && trial.infeasibility() > this.noise.infeasibility && (yield this.correct(length))) return length;
    }
    return 0;
  }

  private begin(step: Step): void {
    const { state } = this;
    const { point, multipliers } = state;
    let [terms, weighted] = [0, 0];
    for (let i = 0; i < multipliers.length; i++) {
      const size = point.rowTerms(i);
      terms += size;
      weighted += Math.abs(multipliers[i]) * size;
    }
    const merit = state.merit(point);
    this.here = { infeasibility: point.infeasibility(), merit };
    this.noise = {
      infeasibility: 4 * EPSILON * terms,
      merit: point.valueNoise() + EPSILON * (4 * Math.abs(merit) + weighted),
    };
    this.slope = state.meritSlope(step.primal);
    this.wasBlocked = false;
  }

  /** αmin of equation 23. */
  private shortest(): number {
    const { infeasibility } = this.here;
    const descent = -this.slope;
    let length = INFEASIBILITY_MARGIN;
    if (descent > 0) length = Math.min(length, (MERIT_MARGIN * infeasibility) / descent);
    if (descent > 0 && infeasibility <= this.slight) {
      length = Math.min(length, infeasibility ** INFEASIBILITY_POWER / descent ** MERIT_POWER);
    }
    return Math.max(LENGTH_MARGIN * length, SHORTEST);
  }

  /**
   * Judges the trial point as one at `length` along Newton's step, and moves there by `taken` times `step` if it
   * passes.
   */
  private *tryTrial(length: number, taken: number, step: Step): Subtask {
    const { state, here, noise, slope } = this;
    const { trial } = state;
    const there = { infeasibility: trial.infeasibility(), merit: state.merit(trial) };
    const gain = here.merit - there.merit;
    const isMet = here.infeasibility <= noise.infeasibility;
    const isSwitched = slope < 0 && length * (-slope) ** MERIT_POWER > here.infeasibility ** INFEASIBILITY_POWER;
    const isArmijo = gain + noise.merit >= -ARMIJO * length * slope;
    const isProgress =
      isMet || (isSwitched && here.infeasibility <= this.slight)
        ? isArmijo
        : there.infeasibility <= (1 - INFEASIBILITY_MARGIN) * here.infeasibility ||
          gain >= MERIT_MARGIN * here.infeasibility;
    // Terms that cancel hide noise. A whole step that promises next to nothing is taken on trust.
    const isTrusted = isMet && length === 1 && Math.max(Math.abs(slope), -gain) <= 100 * noise.merit;
    if (!(there.merit < Infinity && (isProgress || isTrusted))) return 0;
    if (!this.admits(there)) {
      this.wasBlocked = true;
      return 0;
    }
    if (!(yield state.program.differentiate(trial))) return 0;
    if (!isMet && !(isSwitched && isArmijo)) this.bar(here);
    this.wasIdle = gain <= noise.merit && Math.abs(here.infeasibility - there.infeasibility) <= noise.infeasibility;
    this.blockedSteps = this.wasBlocked ? this.blockedSteps + 1 : 0;
    if (this.blockedSteps >= MOST_BLOCKED_STEPS && this.resets++ < MOST_RESETS) this.reset();
    state.accept(taken, step);
    return 1;
  }

  /** Second-order corrections of the first trial step, which allow for the bend of the constraints (equation 27). */
  private *correct(firstLength: number): Subtask {
    const { state, corrected } = this;
    const sum = state.residuals(state.point, new Float64Array(this.residuals.length));
    for (let k = 0, length = firstLength; k < MOST_CORRECTIONS; k++) {
      const before = state.trial.infeasibility();
      addScaled(state.residuals(state.trial, this.residuals), length, sum, sum);
      state.newtonStep(state.barrier, sum, corrected);
      length = state.room(corrected.primal);
      if (!(length > 0 && corrected.primal.every(Number.isFinite))) return 0;
      if (!(yield state.program.evaluate(state.aim(length, corrected.primal)))) return 0;
      if (yield this.tryTrial(firstLength, length, corrected)) return 1;
      if (state.trial.infeasibility() > 0.99 * before) return 0;
    }
    return 0;
  }

  private bar({ infeasibility, merit }: Pair): void {
    this.entries.push({
      infeasibility: (1 - INFEASIBILITY_MARGIN) * infeasibility,
      merit: merit - MERIT_MARGIN * infeasibility,
    });
  }
}
