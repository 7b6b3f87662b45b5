// A fit for each group, with nothing in common but the model and the options.
import type { Job } from '../../core/run.ts';
import type { Stop } from '../../core/status.ts';
import type { SquaresOutcome } from '../model.ts';
import { pickRows } from './data.ts';
import { isOfOneGroup } from './groups.ts';
import { jobOf, readFitInput } from './job.ts';
import { contextOf, type FitContext } from './result.ts';
import { rowsByGroup } from './table.ts';
import type { CurveFitResult } from './types.ts';

type AnyFit = CurveFitResult<Record<string, number>>;

/** One group's fit. */
export interface CurveTask {
  label: string;
  /** Checks the options, and makes the job. */
  begin(): Job<AnyFit, SquaresOutcome>;
  /** The result where the model threw. Any other error is misuse, and is thrown on. */
  recover(error: unknown): AnyFit;
}

export function curveTasks(model: unknown, x: unknown, y: unknown, options: object): CurveTask[] {
  const input = readFitInput(model, x, y, options, 'curveFitEach');
  const { data, given } = input;
  if (!data.labels) throw new TypeError('curveFitEach needs the option groups: a label for each row.');
  if (given.shared) throw new TypeError('curveFitEach shares no parameters. Use curveFit with groups and shared.');
  if (data.weights.lower) throw new TypeError('curveFitEach takes sigma as a number or a column, not as a matrix.');
  const single = [given.start, given.bounds]
    .flatMap((option) => Object.keys(option ?? {}))
    .concat(given.fixed as [])
    .find(isOfOneGroup);
  if (single) throw new RangeError(`curveFitEach gives every group the same options, so it cannot take "${single}".`);
  const groups = rowsByGroup(data.table);
  const all = Array.from(given.groups as ArrayLike<unknown>, String);
  const totals = new Map<string, number>();
  for (const label of all) totals.set(label, (totals.get(label) ?? 0) + 1);

  return data.labels.map((label, g) => {
    const rows = groups[g] ?? [];
    const part = {
      ...pickRows(data, rows, true),
      omitted: (totals.get(label) ?? 0) * (data.outputs?.length ?? 1) - rows.length,
    };
    let thrown: { error: unknown } | undefined;
    const note = (error: unknown): never => {
      thrown = { error };
      throw error;
    };
    const watched = (at: unknown, params: unknown): unknown => {
      try {
        const reply = (model as (at: unknown, params: unknown) => unknown)(at, params);
        return reply instanceof Promise ? reply.catch(note) : reply;
      } catch (error) {
        return note(error);
      }
    };
    const makeJob = () => jobOf<AnyFit>({ ...input, model: input.roles ? input.model : watched, data: part });
    return {
      label,
      begin() {
        const job = makeJob();
        const needed = job.size;
        if (rows.length >= Math.max(needed, 1)) return job;
        const message = `Group "${label}" has ${rows.length} usable ${rows.length === 1 ? 'row' : 'rows'}, too few for ${needed} parameters.`;
        return { run: job.run, solver: refuse(), finish: () => blank(job, { status: 'stalled', message }) };
      },
      recover(error) {
        if (!thrown || thrown.error !== error) throw error;
        const message = `The model threw an error in group "${label}": ${error instanceof Error ? error.message : String(error)}`;
        return blank(makeJob(), { status: 'not-finite', message });
      },
    };
  });
}

// eslint-disable-next-line require-yield
function* refuse(): Job<AnyFit, SquaresOutcome>['solver'] {
  return { status: 'stalled', message: '', x: new Float64Array(0), norm: NaN };
}

/** The result of a fit that was never made: its start must not pass for an answer. */
function blank(job: Job<AnyFit, SquaresOutcome>, stop: Stop): AnyFit {
  const fit = job.finish(stop, undefined);
  const { space } = (contextOf(fit) as FitContext).problem;
  fit.params = space.vector(
    space.start.map(() => NaN),
    NaN,
  ) as AnyFit['params'];
  fit.chiSquare = fit.reducedChiSquare = fit.rSquared = fit.aic = fit.bic = NaN;
  fit.residuals.fill(NaN);
  delete fit.derived;
  return fit;
}
