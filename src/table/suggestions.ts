// Ranks the named models on a table, one at a time, so that the work can be watched and stopped.
import { candidates, rankModels, toRanking, type RankedModel, type Ranking } from '../models/rank.ts';
import type { Running, Task } from './analysis.ts';
import { TableError } from './error.ts';
import { rowsOfGroups } from './fitted-rows.ts';

export interface Suggestions extends Ranking {
  /** Of the models that the data cannot tell from the first, the one with the fewest parameters. */
  best: RankedModel;
  /** How the ranking differs from the fit that was asked for, a sentence each. */
  notes: string[];
}

/** A longer curve is ranked on this many of its rows. */
const MOST_ROWS = 5000;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

export async function suggestModels(
  { table, request }: Task,
  { signal, maxTimeMs = Infinity }: Running,
  onModel?: (name: string) => void,
): Promise<Suggestions> {
  const deadline = performance.now() + maxTimeMs;
  const areCounts = request.likelihood === 'poisson';
  const sigma = areCounts ? table.y.map((count) => Math.sqrt(count + 1)) : table.sigma;
  const absoluteSigma = areCounts || request.absoluteSigma;
  const curves = [...rowsOfGroups(table).values()].map((all) => {
    const rows = thinned(all);
    const pick = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[row]);
    return { x: pick(table.x.x), y: pick(table.y), sigma: sigma && pick(sigma) };
  });
  const rows = curves.reduce((sum, { y }) => sum + y.length, 0);

  const notes: string[] = [];
  if (rows < table.y.length) notes.push(`The models were ranked on ${rows} rows, spread over the table.`);
  if (curves.length > 1) notes.push('Each model was fitted to each group, and its corrected AICs were summed.');
  if (areCounts) notes.push('The models were ranked by least squares, with √(count + 1) as sigma.');
  if (request.loss || request.sigmaX) notes.push('The models were ranked by least squares in y alone.');
  const ranked: RankedModel[] = [];
  const names = candidates();
  for (const [index, name] of names.entries()) {
    onModel?.(name);
    if (signal) await new Promise((resolve) => setTimeout(resolve));
    if (signal?.aborted || performance.now() > deadline) {
      notes.push(`Stopped after ${index} of ${names.length} models.`);
      break;
    }
    const each: RankedModel[] = [];
    const fitsAll = curves.every(({ x, y, sigma }) => {
      const [entry] = rankModels(x, y, { models: [name], sigma, absoluteSigma }).ranked;
      return entry && each.push(entry);
    });
    if (fitsAll) ranked.push({ ...each[0], aicc: each.reduce((sum, { aicc }) => sum + aicc, 0) });
  }
  const ranking = toRanking(ranked, rows);
  if (ranked.length === 0)
    throw new TableError('no-data', [ranking.message, ...notes].join(' '), { advice: 'Give a model.' });
  const best = ranking.ranked
    .filter(({ name }, place) => place === 0 || ranking.rivals.includes(name))
    .reduce((simplest, entry) => (entry.model.parameters.length < simplest.model.parameters.length ? entry : simplest));
  const why =
    best === ranking.ranked[0] ? '' : ` Of these, ${best.name} has the fewest parameters, and is fitted here.`;
  return { ...ranking, message: ranking.message + why, best, notes };
}

/** One row from each stretch, at uneven places so that no period is aliased. */
function thinned(rows: readonly number[]): readonly number[] {
  if (rows.length <= MOST_ROWS) return rows;
  const edge = (k: number): number => Math.floor((k * rows.length) / MOST_ROWS);
  return Array.from(
    { length: MOST_ROWS },
    (_, k) => rows[edge(k) + Math.floor(((k * GOLDEN_RATIO) % 1) * (edge(k + 1) - edge(k)))],
  );
}
