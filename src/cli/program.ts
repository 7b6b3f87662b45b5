import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { FormulaError } from '../formula/error.ts';
import { addFit } from './fit.ts';
import { addLp } from './lp.ts';
import { addMinimize } from './minimize.ts';
import { addModel } from './model.ts';
import { addModelList } from './model-list.ts';
import { Progress, withFlags, type Finish } from './output.ts';
import { addSolve } from './solve.ts';

const BAD_INPUT = 2;
const INTERRUPTED = 130;

/** Runs the command line. Returns 0 when the run converged, 1 when it did not, 2 for bad input, and 130 after Ctrl-C. */
export async function main(words: readonly string[]): Promise<number> {
  let exitCode = 0;
  const finish: Finish = (success) => (exitCode = success ? 0 : 1);
  const program = new Command('nadir')
    .description('Fit curves, minimize functions and solve equations.')
    .version(manifest.version)
    .exitOverride()
    .configureOutput({ outputError: (message) => complain(message.replace(/^error: /, '')) });
  addFit(program, finish);
  addModelList(program);
  addMinimize(program, finish);
  addSolve(program, finish);
  addLp(program, finish);
  addModel(program, finish);

  try {
    await program.parseAsync(words.map(shieldFormula), { from: 'user' });
    return Progress.wasInterrupted ? INTERRUPTED : exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
    complain(
      error instanceof FormulaError
        ? describeFormulaError(error)
        : error instanceof Error
          ? error.message
          : String(error),
    );
    return BAD_INPUT;
  }
}

/** A formula may start with a minus sign. A space before it keeps it from being taken for a flag. */
function shieldFormula(word: string): string {
  return /^-[^-]/.test(word) && word !== '-h' && word !== '-V' ? ` ${word}` : word;
}

function describeFormulaError({ reason, text, position }: FormulaError): string {
  const before = text.slice(Math.max(0, position - 20), position).trimStart();
  const column = position - (text.length - text.trimStart().length) + 1;
  return `${reason} At character ${column}: ${position > 20 ? '…' : ''}${before}▸${text.slice(position, position + 20)}`;
}

function complain(message: string): void {
  process.stderr.write(
    `nadir: ${withFlags(message)
      .replace(/\s*[\r\n]+\s*/g, ' ')
      .trim()}\n`,
  );
}
