import { checkRunOptions, flag, nonNegative, type Rules, type RunOptions } from '../../../core/options.ts';
import { Counts, Report, type Task } from '../../../core/protocol.ts';
import { readFinite } from '../../../core/replies.ts';
import { Run } from '../../../core/run.ts';
import { converged, type Stop } from '../../../core/status.ts';
import {
  addPoint,
  plainFunction,
  readValue,
  type Curve,
  type ScalarResult,
  type ScalarState,
} from '../../../parts/interval/curve.ts';
import type { Enclosure, RootTolerances } from './enclosure.ts';

/** The options of every root finder of one variable. */
export interface RootFinderOptions extends RootTolerances, RunOptions<ScalarState> {}

/** A bracketing method. */
export type EnclosureClass = new (options: RootTolerances) => Enclosure;

/** For the solvers of many roots, which always tell a root from a pole and so take no `verify`. */
export const rootToleranceRules: Rules = { xtol: nonNegative, rtol: nonNegative, ftol: nonNegative };
export const rootRules: Rules = { ...rootToleranceRules, verify: flag };

export const FOUND = converged('residual', 'Found a root.');

/** Shrinks a bracket that has been started. It needs no limit, since a bracket cannot shrink for ever. */
export function* enclose(curve: Curve, enclosure: Enclosure): Task<Stop> {
  curve.interval = enclosure;
  while (!enclosure.verdict) {
    enclosure.tell(yield curve.at(enclosure.trial));
    yield curve.report;
  }
  return explain(enclosure);
}

/** Starts a bracket from its two ends, and shrinks it. */
export function* encloseBetween(curve: Curve, enclosure: Enclosure, a: number, b: number): Task<Stop> {
  yield curve.batch([a, b]);
  return open(enclosure, a, curve.values[0], b, curve.values[1]) ?? (yield* enclose(curve, enclosure));
}

/** The enclosure of the last direct solve, while none uses it. A new one would cost a tenth of a solve. */
let spare: Enclosure | undefined;

/** The same for a method's own function. It calls `f` directly, since requests would more than double its time. */
export function solveBetween(
  name: string,
  Method: EnclosureClass,
  source: unknown,
  a: number,
  b: number,
  options: RootFinderOptions,
  rules = rootRules,
): ScalarResult {
  checkRunOptions(options, name, rules);
  readFinite(a, 'a');
  readFinite(b, 'b');
  const f = plainFunction(source);
  const run = new Run(name, options, {});
  const enclosure = spare?.constructor === Method ? spare.configure(options) : new Method(options);
  spare = undefined;
  const aValue = run.admit(Counts.value) ? readValue(f(a)) : NaN;
  if (!run.admit(Counts.value)) return addPoint(run.summary(run.interruption as Stop), { x: a, value: aValue });
  const refusal = open(enclosure, a, aValue, b, readValue(f(b)));
  if (refusal) return addPoint(run.summary(refusal), enclosure);
  const progress = new Report(() => addPoint({}, enclosure, enclosure));
  while (!enclosure.verdict && !run.interruption && run.admit(Counts.value)) {
    enclosure.tell(readValue(f(enclosure.trial)));
    run.record(progress);
  }
  spare = enclosure;
  return addPoint(run.summary(run.interruption ?? explain(enclosure)), enclosure, enclosure);
}

/** Starts a bracket, or says why two points are none. */
function open(enclosure: Enclosure, a: number, aValue: number, b: number, bValue: number): Stop | undefined {
  const status = enclosure.start(a, aValue, b, bValue).verdict;
  if (status === 'discontinuity') {
    const message = `${a} and ${b} are neighbouring numbers, which leaves no room to tell a root from a jump. Widen the bracket.`;
    return { status: 'stalled', message };
  }
  if (status !== 'no-bracket' && status !== 'not-finite') return undefined;
  return { status, message: `f(${a}) = ${aValue} and f(${b}) = ${bValue}. Give ends where f has opposite signs.` };
}

/** Puts the verdict on a bracket into words. */
export function explain({ verdict = 'converged', x }: Enclosure): Stop {
  if (verdict === 'converged') return FOUND;
  const cause = verdict === 'not-finite' ? 'a stretch of NaN' : 'a pole or a jump';
  return { status: verdict, message: `f changes sign across ${cause} at ${x}. Try another bracket.` };
}

/** Ends a search with a root that has passed its test. */
export function accept(curve: Curve, x: number, value: number): Stop {
  curve.interval = undefined;
  curve.x = x;
  curve.value = value;
  return FOUND;
}
