import type { CallbackData, Highs, HighsCallbackMap, Model, ModelStatusCode, OptionValue } from 'highs';
import type { Status } from '../core/status.ts';
import { isDiscrete, snap, type Program } from './program.ts';
import { WIDEST_RANGE } from './runtime.ts';

/** HiGHS's options, in its own spelling. One that is undefined keeps its default. */
export type Settings = Readonly<Record<string, OptionValue | undefined>>;

/** For a run after a claim that did not hold. */
export const CAREFUL: Settings = {
  presolve: 'off',
  infinite_bound: Number.MAX_VALUE,
  primal_feasibility_tolerance: 1e-9,
  dual_feasibility_tolerance: 1e-9,
  mip_feasibility_tolerance: 1e-10,
};

/** What holds over all the runs of HiGHS that one solve takes. */
export interface Controls {
  readonly deadline: number;
  readonly maxIterations: number;
  readonly log: ((line: string) => void) | undefined;
  /** Sees each iteration or node, and returns true to stop. The values in `data` are `boost` times too large. */
  readonly watch: ((iterations: number, data: CallbackData, boost: number) => boolean) | undefined;
}

/** What one run of HiGHS claims. */
export interface Claim {
  readonly status: Status | 'infeasible-or-unbounded';
  /** Within the bounds, and whole where it must be. */
  readonly x: Float64Array;
  readonly duals: Float64Array;
  /** The lower bound that a search tree has proved. */
  readonly bound: number;
  readonly warnings: readonly string[];
}

const LARGEST_COUNT = 2 ** 31 - 1;

/** One HiGHS model, run as often as a solve needs. */
export class Session {
  iterations = 0;
  crossoverIterations = 0;
  nodes = 0;
  /** By how much the objective is magnified at present. */
  boost = 1;
  private readonly model: Model;
  private readonly highs: Highs;
  private readonly controls: Controls;

  constructor(model: Model, highs: Highs, controls: Controls) {
    this.model = model;
    this.highs = highs;
    this.controls = controls;
  }

  run(program: Program, settings: Settings): Claim {
    const { model } = this;
    const lines: string[] = [];
    if (!this.pass(program, settings, lines)) {
      const x = snap(program, new Float64Array(program.cost.length));
      return { status: 'stalled', x, duals: new Float64Array(0), bound: -Infinity, warnings: warningsIn(lines) };
    }
    const code = this.runWatched(lines);
    const status = this.translate(code);
    const read = (name: string): number => Number(model.raw.getInfoValue(name).value ?? NaN);
    const tally = (name: string): number => Math.max(read(name) || 0, 0);
    for (const kind of ['simplex', 'ipm', 'crossover']) this.iterations += tally(`${kind}_iteration_count`);
    this.crossoverIterations += tally('crossover_iteration_count');
    this.nodes += tally('mip_node_count');
    // A run that fails outright leaves no solution to ask for.
    const { colValue, rowDual } =
      code === this.highs.constants.modelStatus.notSet
        ? { colValue: new Float64Array(program.cost.length), rowDual: new Float64Array(program.rowLower.length) }
        : model.getSolution();
    const hasBound = isDiscrete(program) && status !== 'stalled' && !Number.isNaN(read('mip_dual_bound'));
    const bound = hasBound ? read('mip_dual_bound') : -Infinity;
    return { status, x: snap(program, colValue), duals: rowDual, bound, warnings: warningsIn(lines) };
  }

  /** Gathers what HiGHS logs outside a run, such as the entries that it drops. */
  private logged<Outcome>(lines: string[], act: () => Outcome): Outcome {
    const { raw } = this.model;
    const { logging } = this.highs.constants.callbackType;
    raw.setCallback(({ message }) => void lines.push(message));
    raw.startCallback(logging);
    const outcome = act();
    raw.stopCallback(logging);
    raw.setCallback(undefined);
    return outcome;
  }

  /** Returns false when HiGHS refuses the program, as it does a lower limit that it takes for infinite. */
  private pass(program: Program, settings: Settings, lines: string[]): boolean {
    const { model, controls } = this;
    const iterationLimit = Math.min(Math.max(controls.maxIterations - this.iterations, 0), LARGEST_COUNT);
    model.clear();
    model.zeroAllClocks();
    model.options.set({
      // Warnings come only by way of the log.
      output_flag: true,
      time_limit: Math.min(Math.max(controls.deadline - performance.now(), 0) / 1000, Number.MAX_VALUE),
      simplex_iteration_limit: iterationLimit,
      ipm_iteration_limit: iterationLimit,
      ...WIDEST_RANGE,
    });
    for (const [name, value] of Object.entries(settings)) if (value !== undefined) model.options.set(name, value);
    const size = { numCols: program.cost.length, numRows: program.rowLower.length };
    const data = {
      ...size,
      colCost: program.cost,
      offset: program.offset,
      colLower: program.lower,
      colUpper: program.upper,
      rowLower: program.rowLower,
      rowUpper: program.rowUpper,
      matrix: { format: 'csr', ...size, ...program.matrix },
      ...(isDiscrete(program) && { integrality: program.kinds }),
    } as const;
    const { status } = this.logged(lines, () => model.raw.passModel(data));
    return status !== this.highs.constants.status.error;
  }

  /** Runs the model. An exception from users' code waits until HiGHS has returned, so that it unwinds no C++. */
  private runWatched(lines: string[]): ModelStatusCode {
    const { log, watch } = this.controls;
    const { logging, simplexInterrupt, ipmInterrupt, mipInterrupt } = this.highs.constants.callbackType;
    const thrown: unknown[] = [];
    const guarded = (call: () => unknown): unknown => {
      try {
        return thrown.length > 0 || call();
      } catch (error) {
        return thrown.push(error);
      }
    };
    const onStep = ({ data, interrupt }: { data: CallbackData; interrupt: () => void }): undefined => {
      const done = data.simplex_iteration_count ?? data.ipm_iteration_count ?? data.mip_total_lp_iterations ?? 0;
      if (guarded(() => watch?.(this.iterations + Math.max(Number(done), 0), data, this.boost))) interrupt();
    };
    const callbacks: HighsCallbackMap = {
      ...(watch && { [simplexInterrupt]: onStep, [ipmInterrupt]: onStep, [mipInterrupt]: onStep }),
      [logging]: ({ message }) => {
        lines.push(message);
        if (log) guarded(() => log(message.trimEnd()));
      },
    };
    try {
      this.model.run(callbacks);
    } catch (error) {
      // HiGHS's own errors are numerical failures, which the model's status reports.
      if (!(error instanceof this.highs.errors.HighsError)) throw error;
    }
    if (thrown.length > 0) throw thrown[0];
    return this.model.getModelStatus();
  }

  private translate(code: ModelStatusCode): Claim['status'] {
    const codes = this.highs.constants.modelStatus;
    const statuses: Partial<Record<ModelStatusCode, Claim['status']>> = {
      [codes.optimal]: 'converged',
      [codes.infeasible]: 'infeasible',
      [codes.unbounded]: 'unbounded',
      [codes.unboundedOrInfeasible]: 'infeasible-or-unbounded',
      [codes.timeLimit]: 'max-time',
      [codes.iterationLimit]: 'max-iterations',
      [codes.solutionLimit]: 'max-iterations',
      [codes.interrupted]: 'stopped',
    };
    return statuses[code] ?? 'stalled';
  }
}

function warningsIn(lines: readonly string[]): string[] {
  const warnings = lines.flatMap((line) => /^(?:WARNING|ERROR): *(.*\S)/.exec(line)?.[1].replace(/\s+/g, ' ') ?? []);
  return [...new Set(warnings)];
}
