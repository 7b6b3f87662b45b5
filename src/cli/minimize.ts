import type { Command } from 'commander';
import type { Result } from '../core/status.ts';
import { formula, type Formula } from '../formula/formula.ts';
import { splitRelation } from '../formula/text.ts';
import { minimizeGlobal } from '../global/async.ts';
import type { Constraint } from '../minimize/constrained/types.ts';
import { minimize } from '../minimize/async.ts';
import { minimizeScalar } from '../minimize/scalar/async.ts';
import {
  addCommonFlags,
  commonOptions,
  fillStart,
  listFlag,
  readNamed,
  readRange,
  readValue,
  type CommonFlags,
  type Range,
} from './flags.ts';
import { printResult, Progress, recorder, savePicture, type Finish, type Visit } from './output.ts';

interface MinimizeFlags extends CommonFlags {
  start?: string[];
  bounds?: string[];
  subjectTo?: string[];
  maximize?: boolean;
  global?: boolean;
}

type Named = Record<string, number>;

/** What the flags say of the problem. */
interface Problem {
  objective: Formula;
  names: string[];
  start: Named;
  bounds: Map<string, Range>;
  constraints: Constraint<Named>[] | undefined;
}

/** The fields of a minimizer's result that are printed, or that change with `--maximize`. */
interface Answer extends Result {
  x: number | Named;
  value: number;
  violation?: number;
  gradient?: Named;
  inverseHessian?: number[][];
  multipliers?: number[];
  minima?: { value: number }[];
}

const SCALAR_METHODS = ['brent', 'golden', 'bounded', 'parabolic'];

export function addMinimize(program: Command, finish: Finish): void {
  const command = program
    .command('minimize')
    .description('Find the least value of an expression.')
    .argument('<expression>', "such as '(1-x)^2 + 100*(y-x^2)^2'")
    .addOption(listFlag('--start <name=value,…>', 'the initial guess (default: between the bounds, or 1)'))
    .addOption(listFlag('--bounds <name=low:high,…>', 'bounds on the variables; either may be empty'))
    .option(
      '--subject-to <constraint>',
      "such as 'x + y <= 1'; may be given more than once",
      (text, earlier: string[] | undefined) => [...(earlier ?? []), text],
    )
    .option('--maximize', 'find the greatest value instead')
    .option('--global', 'search the whole of --bounds');
  addCommonFlags(command).action(async (text: string, flags: MinimizeFlags) => {
    const problem = readProblem(text, flags);
    const states: Visit[] = [];
    const answer = await Progress.during((progress) =>
      search(problem, flags, recorder(progress, flags.plot, states), progress.catchInterrupt()),
    );
    if (flags.maximize) negate(answer);
    const point = typeof answer.x === 'number' ? [[problem.names[0], answer.x] as const] : Object.entries(answer.x);
    const violation = problem.constraints ? [['violation', answer.violation ?? NaN] as const] : [];
    printResult(answer, [...point, ['value', answer.value], ...violation], flags.json);
    await savePicture(flags.plot, ({ drawSearch }) =>
      drawSearch({
        ...problem,
        title: `${flags.maximize ? 'Maximize' : 'Minimize'} ${text.trim()}`,
        curve: formula(text),
        start: flags.global && !flags.start ? undefined : problem.start,
        states: flags.maximize ? states.map((state) => ({ ...state, value: -state.value })) : states,
        answers: [answer.x],
        target: flags.maximize && Number.isFinite(answer.value) ? answer.value : undefined,
        result: answer,
      }),
    );
    finish(answer.success);
  });
}

function readProblem(text: string, flags: MinimizeFlags): Problem {
  if (splitRelation(text))
    throw new RangeError('Give an expression to minimize, not an equation. Constraints go in --subject-to.');
  const objective = formula(flags.maximize ? `-(${text})` : text);
  const constraints = flags.subjectTo?.map(readConstraint);
  const names = [...new Set([objective, ...(constraints ?? []).map(({ fun }) => fun)].flatMap((part) => part.names))];
  if (names.length === 0) throw new RangeError('The expression has no variable.');
  const bounds = readNamed(flags.bounds, '--bounds', readRange, names);
  return {
    objective,
    names,
    bounds,
    constraints,
    start: fillStart(names, readNamed(flags.start, '--start', readValue, names), bounds),
  };
}

function readConstraint(text: string): Constraint<Named> & { fun: Formula } {
  const isChain = /^[^()?]*[<>][^()?]*[<>]/.test(text);
  const sides = isChain ? undefined : splitRelation(text);
  if (!sides) {
    throw new RangeError(`--subject-to: write "${text.trim()}" with exactly one of <=, >= and =.`);
  }
  return {
    fun: formula(`(${sides.left.text}) - (${sides.right.text})`),
    lower: sides.relation === '<=' ? undefined : 0,
    upper: sides.relation === '>=' ? undefined : 0,
    name: text.trim(),
  };
}

function search(
  { objective, names, start, bounds, constraints }: Problem,
  flags: MinimizeFlags,
  callback: (state: Visit) => void,
  signal: AbortSignal,
): Promise<Answer> {
  const options = { ...commonOptions(flags), callback, signal };
  if (flags.global) {
    const box = names.map((name) => {
      const [low, high] = bounds.get(name) ?? [null, null];
      if (low === null || high === null)
        throw new RangeError(`--global needs both bounds for each variable: add --bounds ${name}=LOW:HIGH.`);
      return [name, [low, high]] as const;
    });
    return minimizeGlobal(objective, Object.fromEntries(box), { ...options, constraints, start: flags.start && start });
  }
  const range = bounds.get(names[0]);
  const isInterval = !flags.start && range !== undefined && !range.includes(null);
  // From a start, a single variable goes downhill as several would.
  const isScalar = flags.method === undefined ? isInterval : SCALAR_METHODS.includes(flags.method.toLowerCase());
  if (isScalar && names.length === 1 && !constraints) {
    const x0 = start[names[0]];
    return minimizeScalar(objective, {
      ...options,
      bounds: range,
      bracket: flags.start && [x0, x0 + (Math.abs(x0) || 1) / 100],
    });
  }
  return minimize(objective, start, { ...options, bounds: Object.fromEntries(bounds), constraints });
}

/** Turns what was found for −f into what holds for f. */
function negate(answer: Answer): void {
  const opposite = (value: number): number => 0 - value;
  answer.value = opposite(answer.value);
  answer.gradient &&= Object.fromEntries(
    Object.entries(answer.gradient).map(([name, slope]) => [name, opposite(slope)]),
  );
  answer.inverseHessian &&= answer.inverseHessian.map((row) => row.map(opposite));
  answer.multipliers &&= answer.multipliers.map(opposite);
  for (const minimum of answer.minima ?? []) minimum.value = opposite(minimum.value);
}
