import { Option, type Command } from 'commander';
import { isUtf8 } from 'node:buffer';
import { checkLinprogOptions, checkMilpOptions } from '../lp/linprog.ts';
import type { ModelFile } from '../lp/model-builder.ts';
import { isDiscrete } from '../lp/program.ts';
import { readLp } from '../lp/read-lp.ts';
import { readMps } from '../lp/read-mps.ts';
import { solveStatement } from '../lp/solve.ts';
import { commonOptions, numberFlag, type CommonFlags } from './flags.ts';
import { readUnpacked } from './input.ts';
import { print, printResult, Progress, showNumber, type Finish } from './output.ts';

interface LpFlags extends CommonFlags {
  format?: 'lp' | 'mps';
  gap?: number;
  maxNodes?: number;
}

export function addLp(program: Command, finish: Finish): void {
  program
    .command('lp')
    .description('Solve a linear or mixed-integer program.')
    .argument('<file>', 'in MPS or CPLEX LP format, plain or gzipped; - for standard input')
    .addOption(new Option('--format <name>', 'where the content does not show it').choices(['lp', 'mps']))
    .option('--method <name>', 'simplex or interior-point')
    .addOption(numberFlag('--max-iterations <count>', 'the most iterations'))
    .addOption(numberFlag('--gap <fraction>', 'with integers: the relative gap that is good enough (default 0)'))
    .addOption(numberFlag('--max-nodes <count>', 'with integers: the most nodes to explore'))
    .addOption(numberFlag('--max-time <seconds>', 'the most time'))
    .addOption(numberFlag('--seed <number>', 'seeds whatever is random'))
    .option('--json', "print the result's fields as JSON")
    .action(async (file: string, flags: LpFlags) => finish(await solveFile(file, flags)));
}

async function solveFile(file: string, flags: LpFlags): Promise<boolean> {
  const statement = await readFile(file, flags);
  for (const warning of statement.warnings) process.stderr.write(`Warning: ${warning}\n`);
  const hasIntegers = isDiscrete(statement.program);
  const options = { ...commonOptions(flags), gap: flags.gap, maxNodes: flags.maxNodes };
  if (hasIntegers) checkMilpOptions(options);
  else checkLinprogOptions(commonOptions(flags));

  const { result, sensitivity, progress } = await Progress.during((line) =>
    solveStatement(statement, {
      ...options,
      callback: process.stderr.isTTY
        ? ({ method, iteration, gap }: { method: string; iteration: number; gap?: number }) =>
            line.show(() => `${method}: iteration ${iteration}${gap === undefined ? '' : `, gap ${showNumber(gap)}`}`)
        : undefined,
    }),
  );
  for (const warning of result.warnings ?? []) process.stderr.write(`Warning from HiGHS: ${warning}\n`);
  const rows = result.slacks.map((_, row) => statement.label(row));
  const whole = Object.assign(result, hasIntegers ? progress : sensitivity, { rows });
  printResult(
    whole,
    [...Object.entries(result.x as Record<string, number>), ['objective value', result.value]],
    flags.json,
  );
  if (!flags.json && hasIntegers && progress.gap > 1e-9 && progress.gap < Infinity) {
    print(`\nNo point is better than ${showNumber(progress.bound)}.`);
  }
  return result.success;
}

async function readFile(file: string, { format }: LpFlags): Promise<ModelFile> {
  const what = file === '-' ? 'Standard input' : `"${file}"`;
  const data = await readUnpacked(file);
  // Old files have their comments and names in Latin-1.
  const text = data.toString(isUtf8(data) ? 'utf8' : 'latin1');
  const firstWord = /^(?![*\\])[ \t]*(\S+)/m.exec(text)?.[1] ?? '';
  const isMps = format ? format === 'mps' : /^(NAME|ROWS|OBJSENSE|OBJNAME)$/i.test(firstWord);
  return (isMps ? readMps : readLp)(text, what);
}
