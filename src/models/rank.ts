// Ranks models by the corrected AIC, as in Burnham and Anderson, Model Selection and Multimodel Inference.
import { curveFit, type Column, type CurveFitOptions, type CurveFitResult } from '../least-squares/index.ts';
import { namedModel, type NamedModel } from './named-model.ts';
import { peaks } from './peaks.ts';
import { namedSums, readSum, terms } from './sum.ts';
import type { Values } from './term.ts';

/** A model within this much of the lowest AICc has substantial support too. */
const CLOSE = 2;
/** Residuals below this fraction of y are rounding, and count as equally good. */
const ROUNDING = 1e-10;

export interface RankedModel {
  name: string;
  model: NamedModel;
  fit: CurveFitResult<Values>;
  aicc: number;
  /** How far `aicc` is above the lowest. */
  delta: number;
  /** Akaike's weight: the model's fraction of the evidence among those ranked. */
  weight: number;
}

export interface Ranking {
  /** Best first. A model is left out if its fit fails, or the data are too few or do not determine it. */
  ranked: RankedModel[];
  /** The models that the data cannot tell from the best. */
  rivals: string[];
  /** The verdict, in a sentence or two. */
  message: string;
}

export interface RankOptions extends Pick<CurveFitOptions<Column, Values>, 'sigma' | 'absoluteSigma' | 'nanPolicy'> {
  /** The names to try. By default the catalogue, and peaks on a background. */
  models?: readonly string[];
}

/** The names that are tried by default. */
export function candidates(): string[] {
  const onBackground = Object.keys(peaks).map((name) => `${name} + constant`);
  const several = ['gaussian', 'lorentzian'].flatMap((name) => [
    `${name} + line`,
    `2*${name} + constant`,
    `3*${name} + constant`,
  ]);
  return [...terms.keys(), ...namedSums.keys(), ...onBackground, ...several, '2*exponential', 'sine + line'];
}

/** Fits each model to the data, and ranks those that fit. */
export function rankModels(x: Column, y: Column, { models = candidates(), ...options }: RankOptions = {}): Ranking {
  // This also checks the data, once.
  const zero = curveFit(namedModel('line'), x, y, { ...options, start: { intercept: 0, slope: 0 }, fixed: [0, 1] });
  const rows = zero.residuals.length;
  const hasNegative = Array.from(x).some((value) => (value ?? 0) < 0);
  const ranked: RankedModel[] = [];
  for (const name of models) {
    const model = namedModel(name);
    // The variance of the noise is a parameter too, unless it is given.
    const count = model.parameters.length + (options.absoluteSigma ? 0 : 1);
    if (rows <= count + 1 || (hasNegative && readSum(name).some(({ term }) => term.needsPositiveX))) continue;
    const fit = curveFit(model, x, y, { ...options, method: 'lm', maxIterations: 200 });
    if (!fit.success || fit.rank < model.parameters.length || !showsPeaks(fit, x)) continue;
    const squares = Math.max(fit.chiSquare, ROUNDING ** 2 * zero.chiSquare, Number.MIN_VALUE);
    const misfit = options.absoluteSigma ? squares : rows * (Math.log(squares) - Math.log(zero.chiSquare || 1));
    const base = zero.chiSquare > 0 ? zero.aic - (options.absoluteSigma ? zero.chiSquare : 0) : 0;
    ranked.push({
      name,
      model,
      fit,
      aicc: base + misfit + (2 * count * rows) / (rows - count - 1),
      delta: 0,
      weight: 0,
    });
  }
  return toRanking(ranked, rows);
}

/** Orders models by their `aicc`, and weighs them against one another. */
export function toRanking(ranked: RankedModel[], rows: number): Ranking {
  ranked.sort((a, b) => a.aicc - b.aicc);
  for (const entry of ranked) entry.delta = entry.aicc - ranked[0].aicc;
  const total = ranked.reduce((sum, { delta }) => sum + Math.exp(-delta / 2), 0);
  for (const entry of ranked) entry.weight = Math.exp(-entry.delta / 2) / total;
  const rivals = ranked.filter(({ delta }, place) => place > 0 && delta < CLOSE).map(({ name }) => name);
  return { ranked, rivals, message: verdict(ranked, rivals, rows) };
}

/** One flank of a peak can mimic any curve that levels off, so a peak counts only if the data hold its summit. */
function showsPeaks({ params, derived = {} }: CurveFitResult<Values>, x: Column): boolean {
  const places = Array.from(x, (value) => value ?? NaN);
  return Object.entries(derived).every(([name, { value: width }]) => {
    if (!name.startsWith('fwhm')) return true;
    const center = params[name.replace('fwhm', 'center')];
    return places.some((place) => place < center - width / 4) && places.some((place) => place > center + width / 4);
  });
}

function verdict(ranked: readonly RankedModel[], rivals: readonly string[], rows: number): string {
  if (ranked.length === 0) return `No model could be ranked on these ${rows} rows.`;
  const best = `${ranked[0].name} has the lowest corrected AIC`;
  if (rivals.length > 0)
    return `${best}, but the data cannot tell it from ${rivals.join(', ')}. Choose by what you know of the process.`;
  return ranked.length > 1 ? `${best}, ${ranked[1].delta.toFixed(1)} below that of ${ranked[1].name}.` : `${best}.`;
}
