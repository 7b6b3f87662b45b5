import type { Command } from 'commander';
import type { Result } from '../core/status.ts';
import { formula } from '../formula/formula.ts';
import { splitRelation } from '../formula/text.ts';
import { rootScalar } from '../roots/scalar/async.ts';
import { findRoots } from '../roots/scalar/index.ts';
import { root } from '../roots/systems/async.ts';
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
import { print, printResult, Progress, recorder, savePicture, showNumber, type Finish, type Visit } from './output.ts';

interface SolveFlags extends CommonFlags {
  start?: string[];
  bounds?: string[];
  bracket?: string;
  all?: boolean;
}

export function addSolve(program: Command, finish: Finish): void {
  const command = program
    .command('solve')
    .description('Solve one equation or several.')
    .argument('<equations...>', "such as 'cos(x) = x'; an expression alone is set to zero")
    .option('--bracket <low:high>', 'for one unknown: an interval that holds the root')
    .option('--all', 'for one unknown: every root within --bracket')
    .addOption(listFlag('--start <name=value,…>', 'the initial guess (default 1)'))
    .addOption(listFlag('--bounds <name=low:high,…>', 'bounds on the unknowns; either may be empty'));
  addCommonFlags(command).action(async (equations: string[], flags: SolveFlags) =>
    finish(await solve(equations, flags)),
  );
}

async function solve(texts: readonly string[], flags: SolveFlags): Promise<boolean> {
  const inequality = texts.find((text) => splitRelation(text)?.relation.length === 2);
  if (inequality !== undefined)
    throw new RangeError(`"${inequality.trim()}" is not an equation. For limits on an unknown, use --bounds.`);
  const equations = formula(texts);
  const { names } = equations;
  if (names.length === 0) throw new RangeError('The equation has no unknown.');
  const bounds = readNamed(flags.bounds, '--bounds', readRange, names);
  const start = fillStart(names, readNamed(flags.start, '--start', readValue, names), bounds);
  if (names.length === 1 && texts.length === 1) return solveOne(texts[0], start[names[0]], bounds.get(names[0]), flags);
  if (flags.bracket !== undefined || flags.all) {
    throw new RangeError(
      `--bracket and --all are for one equation in one unknown, but here the unknowns are ${names.join(', ')}.`,
    );
  }

  const states: Visit[] = [];
  const result = await Progress.during((progress) =>
    root(equations, start, {
      ...commonOptions(flags),
      bounds: Object.fromEntries(bounds),
      callback: recorder(progress, flags.plot, states),
      signal: progress.catchInterrupt(),
    }),
  );
  if (texts.length < names.length)
    process.stderr.write(`Note: There are more unknowns (${names.join(', ')}) than equations.\n`);
  printResult(result, [...Object.entries(result.x), ['largest residual', result.value]], flags.json);
  await savePicture(flags.plot, ({ drawSystem }) =>
    drawSystem(texts, { names, start, bounds, states, answers: [result.x], result }),
  );
  return result.success;
}

async function solveOne(text: string, x0: number, bounds: Range | undefined, flags: SolveFlags): Promise<boolean> {
  const equation = formula(text);
  const [name] = equation.names;
  const bracket = flags.bracket === undefined ? undefined : readBracket(flags.bracket, name);
  const states: Visit[] = [];
  const draw = (result: Result, answers: number[]): Promise<void> =>
    savePicture(flags.plot, ({ drawSystem }) =>
      drawSystem([text], {
        names: [name],
        start: bracket || flags.all ? undefined : { [name]: x0 },
        bounds: new Map([[name, bracket ?? bounds ?? [null, null]]]),
        states,
        answers,
        result,
      }),
    );
  if (flags.all) {
    const [low, high] = bracket ?? bounds ?? [null, null];
    if (low === null || high === null)
      throw new RangeError('--all needs an interval to search: give --bracket LOW:HIGH.');
    const result = findRoots(equation, low, high, commonOptions(flags));
    const roots = result.roots.map((value) => [name, value] as const);
    printResult(result, roots, flags.json);
    if (!flags.json && roots.length === 0) print(`No root was found from ${showNumber(low)} to ${showNumber(high)}.`);
    if (!flags.json && result.discontinuities.length > 0)
      print(`\nThe sign changes with no root at ${result.discontinuities.map(showNumber).join(', ')}.`);
    await draw(result, result.roots);
    return result.success && roots.length > 0;
  }
  if (bracket && (flags.start ?? flags.bounds)) throw new RangeError('Give either --bracket, or --start and --bounds.');
  const result = await Progress.during((progress) =>
    rootScalar(equation, {
      ...commonOptions(flags),
      ...(bracket ? { bracket } : { x0, bounds }),
      callback: recorder(progress, flags.plot, states),
      signal: progress.catchInterrupt(),
    }),
  );
  printResult(
    result,
    [
      [name, result.x],
      ['residual', result.value],
    ],
    flags.json,
  );
  await draw(result, [result.x]);
  return result.success;
}

function readBracket(text: string, name: string): [number, number] {
  const entry = text.includes(':') ? text : text.replace(/,(?![^(]*\))/, ':');
  const [low, high] = readNamed([entry], '--bracket', readRange, [name]).get(name) as Range;
  if (low === null || high === null) throw new RangeError('--bracket needs both ends: write it as LOW:HIGH.');
  return [low, high];
}
