import { checkRunOptions, nonNegative, type Rules, type RunOptions } from '../../../core/options.ts';
import type { Task } from '../../../core/protocol.ts';
import { readFinite } from '../../../core/replies.ts';
import { Run, type Job } from '../../../core/run.ts';
import type { Stop } from '../../../core/status.ts';
import { Curve, scalarJob, type ScalarResult, type ScalarState } from '../../curve.ts';
import type { Enclosure, RootTolerances } from './enclosure.ts';

/** The options of every root finder of one variable. */
export interface RootFinderOptions extends RootTolerances, RunOptions<ScalarState> {}

/** A bracketing method. */
export type EnclosureClass = new (options: RootTolerances) => Enclosure;

export const rootRules: Rules = { xtol: nonNegative, rtol: nonNegative, ftol: nonNegative };

export const FOUND: Stop = { status: 'converged', message: 'Found a root.' };

/** Shrinks a bracket to the end. Without one that has been started, it first evaluates `ends`. */
export function* enclose(curve: Curve, enclosure: Enclosure, ends?: readonly number[]): Task<Stop> {
  if (ends) {
    yield curve.batch(ends);
    const { values } = curve;
    const status = enclosure.start(ends[0], values[0], ends[1], values[1]).verdict;
    if (status === 'no-bracket' || status === 'not-finite') {
      const message = `f(${ends[0]}) = ${values[0]} and f(${ends[1]}) = ${values[1]}. Give ends where f has opposite signs.`;
      return { status, message };
    }
  }
  curve.interval = enclosure;
  while (!enclosure.verdict) {
    enclosure.tell(yield curve.at(enclosure.trial));
    yield curve.report;
  }
  return explain(enclosure);
}

/** Puts the verdict on a bracket into words. */
export function explain({ verdict = 'converged', x }: Enclosure): Stop {
  if (verdict === 'converged') return FOUND;
  const cause = verdict === 'not-finite' ? 'a stretch of NaN' : 'a pole or a jump';
  return { status: verdict, message: `f changes sign across ${cause} at ${x}. Try another bracket.` };
}

/** Checks the input of a bracketing method. It needs no limits of its own, since a bracket cannot shrink for ever. */
export function bracketJob(
  name: string,
  Method: EnclosureClass,
  f: unknown,
  a: number,
  b: number,
  options: RootFinderOptions,
  rules = rootRules,
): Job<ScalarResult> {
  checkRunOptions(options, name, rules);
  const ends = [readFinite(a, 'An end of the bracket'), readFinite(b, 'An end of the bracket')];
  const curve = new Curve(f, a, Math.abs);
  return scalarJob(new Run(name, options, {}), curve, enclose(curve, new Method(options), ends));
}
