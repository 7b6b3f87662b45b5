import type { Task } from '../core/protocol.ts';
import type { Run } from '../core/run.ts';
import type { Stop } from '../core/status.ts';
import { isSuccess, stopFor, type Finding } from './evidence.ts';
import type { VariableScaleTracker } from './scales.ts';
import { FAR, MOST_STALLS, NULL_PIVOT, RUNAWAY } from './thresholds.ts';

/** A method at work, as the check sees it. */
export interface Subject {
  readonly run: Run;
  readonly scales: VariableScaleTracker;
  /** Tests the method's current point. `earlier` is what the last test found. */
  test(earlier?: Finding): Task<Finding>;
  /** Takes the method to the lowest point that a test saw. */
  moveTo(finding: Finding): Task<void> | void;
}

/** Decides, each time that a method pauses, whether it ends or resumes. */
export class Verifier {
  /** What the last test found. */
  finding: Finding | undefined = undefined;
  private readonly subject: Subject;
  private readonly startValue: number;
  private stalls = 0;

  constructor(subject: Subject, startValue: number) {
    this.subject = subject;
    this.startValue = startValue;
  }

  /** Returns how the run ends, or nothing if the method should resume from the better point that it now has. */
  *decide(isStalled: boolean): Task<Stop | undefined> {
    const { subject } = this;
    const { run, scales } = subject;
    for (let lastGain = Infinity; ;) {
      const { calls } = run;
      const finding = (this.finding = yield* subject.test(this.finding));
      const move = subject.moveTo(finding);
      if (move) yield move;
      run.checkCalls += run.calls - calls;
      scales.visit(finding.x);
      const { verdict, gain } = finding;
      if (verdict === 'lower') {
        // While Newton's steps converge fast, another costs less than the method would.
        if (!(finding.isAsPredicted && gain < lastGain / 10)) {
          // The method is about to move on, out of this model's reach.
          finding.isAsPredicted = false;
          break;
        }
        lastGain = gain;
        continue;
      }
      if (verdict === 'rough' && !isStalled) return undefined;
      return stopFor(runawayOf(finding, scales.growth(finding.x), this.startValue) ?? verdict, finding);
    }
    return isStalled && ++this.stalls >= MOST_STALLS ? stopFor('stuck') : undefined;
  }
}

/** Far enough out, a valley that has no floor is narrower than any probe, and rounding gives it one. */
function runawayOf(
  finding: Finding,
  growth: number,
  startValue: number,
): 'unbounded' | 'asymptote' | 'valley' | undefined {
  const { verdict, value, gain, noise, model } = finding;
  const isDoubtful = finding.isDoubtful || noise > Math.abs(startValue - value) || (value < 0 && noise > -value);
  if (!(growth > FAR) || verdict === 'asymptote') return undefined;
  const pivot = model?.lines.reduce((least, line) => Math.min(least, line.pivot), 1) ?? 1;
  // Derivatives resolve pivots that values cannot.
  if (verdict === 'second-order' && (pivot > NULL_PIVOT || !model?.steps) && !isDoubtful) return undefined;
  if (value < -RUNAWAY * Math.abs(startValue) && (pivot <= NULL_PIVOT || verdict !== 'nonsmooth')) return 'unbounded';
  if (verdict === 'flat' && gain > Math.abs(value) / 10) return 'asymptote';
  return isSuccess(verdict) && (isDoubtful || pivot <= NULL_PIVOT) ? 'valley' : undefined;
}
