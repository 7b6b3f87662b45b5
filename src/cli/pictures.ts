// What --plot draws: a curve for one variable, a map for two, and the convergence for more.
import type { Result } from '../core/status.ts';
import { formula, type Formula } from '../formula/formula.ts';
import { splitRelation } from '../formula/text.ts';
import type { Constraint } from '../minimize/constrained/types.ts';
import { Axis, extent } from '../plot/axis.ts';
import { plotContour } from '../plot/contour.ts';
import { plotConvergence } from '../plot/convergence.ts';
import { plotFunction } from '../plot/function.ts';
import type { Range } from './flags.ts';
import type { Visit } from './output.ts';

export { drawAnalysis } from '../plot/analysis.ts';

type Named = Record<string, number>;

/** A run of any solver. */
interface Course {
  names: readonly string[];
  start: Named | undefined;
  bounds: ReadonlyMap<string, Range>;
  states: readonly Visit[];
  answers: readonly Visit['x'][];
  result: Result;
}

/** A run, and the landscape that it crossed. */
interface Search extends Course {
  title: string;
  curve: Formula;
  constraints?: readonly Constraint<Named>[];
  /** The value that the convergence is measured from, where that is not the least. */
  target?: number;
}

export function drawSearch(search: Search): string {
  const { names, start, states, result, curve, constraints, target } = search;
  const title = result.success ? search.title : `Not converged: ${search.title}`;
  // Where a failed run ended is no answer, and may be infinitely far away.
  const answers = result.success ? search.answers : [];
  if (names.length > 2) return plotConvergence({ [result.method]: states }, { title, target });
  if (names.length === 1) return drawLine({ ...search, title, answers });
  return plotContour(curve, {
    title,
    bounds: Object.fromEntries(search.bounds),
    // A search with no start had all of the bounds before it.
    view: start ? undefined : Object.fromEntries(search.bounds),
    constraints,
    start,
    paths: { [result.method]: states.map(({ x }) => x as Named) },
    answer: answers[0] as Named | undefined,
  });
}

/** Over two unknowns, each equation is a line on a map of the residuals' length. */
export function drawSystem(texts: readonly string[], course: Course): string {
  const residuals = texts.map((text) => {
    const sides = splitRelation(text);
    return sides ? `(${sides.left.text}) - (${sides.right.text})` : text;
  });
  const isCurve = texts.length === 1 && course.names.length === 1;
  return drawSearch({
    ...course,
    title: texts.map((text) => text.trim()).join(',  '),
    curve: formula(isCurve ? residuals[0] : `hypot(${residuals.join(', ')}, 0)`),
    constraints: [{ fun: formula(residuals), lower: 0, upper: 0 }],
    target: 0,
  });
}

function drawLine({ names: [name], start, bounds, states, answers, title, curve }: Search): string {
  const place = (x: Visit['x']): number => (typeof x === 'number' ? x : x[name]);
  const tried = [...(start ? [start] : []), ...states.map(({ x }) => x)].map(place);
  const answer = answers.map(place);
  const [low, high] = bounds.get(name) ?? [null, null];
  const around = Axis.around(extent([tried, answer]));
  const { low: from, high: to } = new Axis(
    low !== null && high !== null
      ? [low, high]
      : [Math.max(around.low, low ?? -Infinity), Math.min(around.high, high ?? Infinity)],
  );
  return plotFunction(curve, [from, to], { title, tried, answer, xLabel: name });
}
