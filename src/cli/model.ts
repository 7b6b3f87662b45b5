// `nadir model FILE`: a problem written in JSON, as indexed formulas and their data.
import type { Command } from 'commander';
import { checkedLater, checkOptions } from '../core/options.ts';
import { Shape } from '../core/point.ts';
import { isRecord, wrongType } from '../core/replies.ts';
import type { Result, State } from '../core/status.ts';
import { formula, type FormulaOptions } from '../formula/formula.ts';
import { leastSquares } from '../least-squares/async.ts';
import { minimize } from '../minimize/async.ts';
import { commonOptions, numberFlag, type CommonFlags } from './flags.ts';
import { readUnpacked } from './input.ts';
import { print, printResult, Progress, showNumber, writeOutput, type Finish } from './output.ts';

interface ModelFlags extends CommonFlags {
  output?: string;
  csv?: boolean;
}

type Variables = Record<string, number | number[]>;

/** A model file. The solver checks whatever it is handed. */
interface Model extends Pick<FormulaOptions, 'constants'> {
  start: Variables;
  bounds?: never;
  fixed?: never;
  objective?: string;
  residuals?: string[];
  constraints?: unknown;
}

interface Solution extends Result {
  x: Variables;
  value: number;
  violation?: number;
}

/** The fields of a model, then those that only describe it. */
const FIELDS = 'constants start bounds fixed objective residuals constraints name description credit best peer';

/** The most variables that are printed, unless a format is asked for. */
const LISTED_VARIABLES = 20;

export function addModel(program: Command, finish: Finish): void {
  program
    .command('model')
    .description('Solve a model of indexed formulas.')
    .argument('<file>', 'in JSON, plain or gzipped; - for standard input')
    .option('--output <file>', 'write the solution to a .json or .csv file', readOutputPath)
    .option('--method <name>', 'one method, to run alone')
    .addOption(numberFlag('--max-iterations <count>', 'the most iterations'))
    .addOption(numberFlag('--max-time <seconds>', 'the most time'))
    .option('--json', "print the result's fields as JSON")
    .option('--csv', 'print the solution as CSV')
    .action(async (file: string, flags: ModelFlags) => {
      if (flags.json && flags.csv) throw new RangeError('Give --json or --csv, not both.');
      if (flags.output === file) throw new RangeError('--output would overwrite the model.');
      const model = await readModel(file);
      const solution = await Progress.during((progress) => solve(model, flags, progress));
      if (flags.csv) print(toCsv(solution.x));
      else printResult(solution, summarize(solution, flags), flags.json);
      if (flags.csv && !solution.success) process.stderr.write(`${solution.message}\n`);
      if (flags.output) await save(solution, flags.output);
      finish(solution.success);
    });
}

function readOutputPath(path: string): string {
  if (!/\.(json|csv)$/i.test(path)) throw new RangeError(`--output: "${path}" must end in .json or .csv.`);
  return path;
}

async function readModel(file: string): Promise<Model> {
  const what = file === '-' ? 'standard input' : `"${file}"`;
  const data = await readUnpacked(file);
  let model: Model;
  try {
    model = JSON.parse(data.toString()) as Model;
  } catch (error) {
    throw new SyntaxError(`Cannot read ${what} as JSON: ${(error as Error).message}.`, { cause: error });
  }
  if (!isRecord(model)) throw wrongType('A model', 'a JSON object', model);
  checkOptions(model, 'the model', Object.fromEntries(FIELDS.split(' ').map((field) => [field, checkedLater])));
  if (!isRecord(model.start)) throw wrongType('start', 'an object of named numbers and arrays', model.start);
  if ((model.objective === undefined) === (model.residuals === undefined)) {
    throw new TypeError('A model has either an objective or residuals.');
  }
  return model;
}

function solve(model: Model, flags: ModelFlags, progress: Progress): Promise<Solution> {
  const { constants, start, bounds, fixed, objective, residuals, constraints = [] } = model;
  const read = (source: unknown, what: string) => {
    if (typeof source !== 'string' && !Array.isArray(source)) throw wrongType(what, 'a formula or a list', source);
    return formula(source as string | string[], { constants });
  };
  if (!Array.isArray(constraints)) throw wrongType('constraints', 'an array', constraints);
  const callback = ({ method, iteration, value, violation }: State & { value: number; violation?: number }) =>
    progress.show(() => {
      const feasibility = violation === undefined ? '' : `, violation ${violation.toExponential(1)}`;
      return `${method}: iteration ${iteration}, value ${showNumber(value)}${feasibility}`;
    });
  const options = {
    ...commonOptions(flags),
    bounds,
    fixed,
    callback: process.stderr.isTTY ? callback : undefined,
    signal: progress.catchInterrupt(),
  };
  if (residuals !== undefined) {
    if (constraints.length > 0) throw new TypeError('With constraints, write the sum of squares as the objective.');
    return leastSquares(read(residuals, 'residuals'), start, options);
  }
  return minimize(read(objective, 'objective'), start, {
    ...options,
    constraints: constraints.map((given: unknown, k) => {
      if (!isRecord(given)) return read(given, `constraints[${k}]`);
      const { formula: source, ...sides } = given as { formula?: unknown };
      return { ...sides, fun: read(source, `constraints[${k}].formula`) };
    }),
  });
}

function summarize({ x, value, violation }: Solution, { output }: ModelFlags): [string, number][] {
  const shape = new Shape(x, 'x');
  const isListed = shape.size <= LISTED_VARIABLES;
  const lines = isListed ? Array.from(shape.start, (entry, i): [string, number] => [shape.label(i), entry]) : [];
  lines.push(['value', value]);
  if (violation !== undefined) lines.push(['violation', violation]);
  if (!isListed && !output) lines.push(['variables (to see them, add --csv or --output)', shape.size]);
  return lines;
}

/** A row for each variable. That of a lone number has no index. */
function toCsv(x: Variables): string {
  const rows = Object.entries(x).flatMap(([name, entry]) => {
    const cell = /[",\r\n]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
    return typeof entry === 'number' ? `${cell},,${entry}` : entry.map((value, i) => `${cell},${i},${value}`);
  });
  return ['variable,index,value', ...rows].join('\n');
}

async function save(solution: Solution, path: string): Promise<void> {
  const content = /\.csv$/i.test(path) ? toCsv(solution.x) : JSON.stringify(solution);
  await writeOutput(path, `${content}\n`);
  process.stderr.write(`Wrote the solution to ${path}\n`);
}
