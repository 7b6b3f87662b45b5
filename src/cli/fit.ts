import type { Command } from 'commander';
import { choose } from '../core/options.ts';
import { curveFit, type LossName } from '../least-squares/index.ts';
import { fitReport } from '../stats/fit-report.ts';
import { readModelTable, type ModelTableOptions } from '../table/model-table.ts';
import {
  addCommonFlags,
  commonOptions,
  listFlag,
  numberFlag,
  readNamed,
  readRange,
  readValue,
  type CommonFlags,
} from './flags.ts';
import { readBytes } from './input.ts';
import { print, Progress, savePicture, withFlags, type Finish } from './output.ts';

interface FitFlags extends CommonFlags {
  start?: string[];
  bounds?: string[];
  fix?: string[];
  sigma?: string;
  absoluteSigma?: boolean;
  loss?: LossName;
  lossScale?: number;
  delimiter?: string;
  decimal?: string;
  headerLine?: number;
  sheet?: string;
}

const DELIMITERS = { comma: ',', semicolon: ';', tab: '\t', '\\t': '\t', space: ' ' };
const DECIMAL_MARKS = { point: '.', comma: ',', '.': '.', ',': ',' } as const;

export function addFit(program: Command, finish: Finish): void {
  const command = program
    .command('fit')
    .description('Fit a model to a table. Names that are columns are data; the rest are parameters.')
    .argument('<file>', 'CSV, TSV, space-separated text, JSON or .xlsx; - for standard input')
    .argument('<model>', "RESPONSE = MODEL, such as 'y = a*exp(-b*x)'")
    .addOption(listFlag('--start <name=value,…>', 'where parameters start; the others are searched for'))
    .addOption(listFlag('--bounds <name=low:high,…>', 'limits on parameters; a side may be empty'))
    .addOption(listFlag('--fix <name[=value],…>', 'parameters to hold, at a value or at their start'))
    .option('--sigma <column>', "the response's standard deviation: a column, a number or an expression")
    .option('--absolute-sigma', 'take --sigma at face value, not just its ratios')
    .option('--loss <name>', 'huber, soft-l1, cauchy, arctan or geman-mcclure')
    .addOption(numberFlag('--loss-scale <size>', 'the residual at which the loss starts to discount (default 1)'))
    .option('--delimiter <name>', 'comma, semicolon, tab, space or one character')
    .option('--decimal <mark>', 'the decimal mark: point or comma')
    .addOption(numberFlag('--header-line <number>', 'the line that names the columns; 0 for none'))
    .option('--sheet <name>', 'the sheet of a workbook, by name or number');
  addCommonFlags(command).action(async (file: string, model: string, flags: FitFlags) =>
    finish(await fit(file, model, flags)),
  );
}

async function fit(file: string, text: string, flags: FitFlags): Promise<boolean> {
  const bounds = readNamed(flags.bounds, '--bounds', readRange);
  const held = readNamed(
    flags.fix?.filter((entry) => entry.includes('=')),
    '--fix',
    readValue,
  );
  const start = new Map([...readNamed(flags.start, '--start', readValue), ...held]);
  const fixed = [...held.keys(), ...(flags.fix?.filter((entry) => !entry.includes('=')) ?? [])];
  const valueless = fixed.find((name) => !start.has(name));
  if (valueless !== undefined)
    throw new RangeError(`--fix: "${valueless}" needs a value. Write --fix ${valueless}=VALUE, or give it a --start.`);

  const { table, result } = await Progress.during(async (progress) => {
    const table = await readModelTable(readBytes(file), text, {
      ...tableOptions(flags),
      declared: [...start.keys(), ...bounds.keys()],
      onProgress: (rows) => progress.show(() => `Reading: ${rows.toLocaleString('en')} rows`),
    });
    const result = curveFit(table.model, table.x, table.y, {
      ...commonOptions(flags),
      start: Object.fromEntries(table.parameters.map((name) => [name, start.get(name) ?? null])),
      bounds: Object.fromEntries(bounds),
      fixed,
      sigma: table.sigma,
      absoluteSigma: flags.absoluteSigma,
      loss: flags.loss,
      lossScale: flags.lossScale,
      callback: progress.watch,
    });
    return { table, result };
  });

  for (const note of table.notes) process.stderr.write(`Note: ${note}\n`);
  const searched = table.parameters.filter((name) => !start.has(name));
  if (searched.length > 0 && start.size > 0)
    process.stderr.write(`Note: Searched for a start for ${searched.join(', ')}.\n`);
  print(flags.json ? JSON.stringify(result) : `${text.trim()}\n${withFlags(fitReport(result))}`);
  await savePicture(flags.plot, ({ plotFit }) => plotFit(result, { title: text.trim(), yLabel: table.response }));
  return result.success;
}

function tableOptions({ delimiter, decimal, headerLine, sheet, sigma }: FitFlags): ModelTableOptions {
  if (headerLine !== undefined && !(Number.isInteger(headerLine) && headerLine >= 0)) {
    throw new RangeError('--header-line must be the number of a line, or 0 for none.');
  }
  return {
    delimiter:
      delimiter === undefined || /^[^\w"\r\n]$/.test(delimiter)
        ? delimiter
        : choose(DELIMITERS, delimiter, '--delimiter'),
    decimal: decimal === undefined ? undefined : choose(DECIMAL_MARKS, decimal, '--decimal'),
    headerLine,
    sheet,
    sigma,
  };
}
