// The flags of `nadir fit`.
import { Option, type Command } from 'commander';
import { choose } from '../core/options.ts';
import type { LossName } from '../least-squares/index.ts';
import type { FitRequest } from '../table/analysis.ts';
import type { TableOptions } from '../table/types.ts';
import { addCommonFlags, listFlag, numberFlag, readNamed, readRange, readValue, type CommonFlags } from './flags.ts';

export interface FitFlags extends CommonFlags {
  model?: string;
  x?: string;
  y?: string;
  start?: string[];
  bounds?: string[];
  fix?: string[];
  by?: string;
  shared?: string[];
  sigma?: string;
  sigmaX?: string;
  absoluteSigma?: boolean;
  poisson?: boolean;
  loss?: LossName;
  lossScale?: string;
  derive?: string[];
  output?: string;
  logX?: boolean;
  logY?: boolean;
  delimiter?: string;
  decimal?: string;
  dateOrder?: string;
  headerLine?: number;
  sheet?: string;
  replicates?: boolean;
}

const DELIMITERS = { comma: ',', semicolon: ';', tab: '\t', '\\t': '\t', space: ' ' };
const DECIMAL_MARKS = { point: '.', comma: ',', '.': '.', ',': ',' } as const;
const DATE_ORDERS = { dmy: 'dmy', mdy: 'mdy' } as const;

export function addFitFlags(command: Command): Command {
  command
    .optionsGroup('The model:')
    .option('--model <name>', "a model that `nadir models` lists, or a sum such as '2*gaussian + line'")
    .option('--x <column>', 'its predictor: a column or an expression (default: the first column of numbers)')
    .option('--y <column>', 'its response (default: the next)')
    .addOption(listFlag('--start <name=value,…>', 'initial guesses; the other parameters are searched for'))
    .addOption(listFlag('--bounds <name=low:high,…>', 'bounds on parameters; either may be empty'))
    .addOption(listFlag('--fix <name[=value],…>', 'parameters to hold, at a value or at their initial guess'))
    .option('--by <column>', 'fit a curve to each group of rows that this column names')
    .addOption(listFlag('--shared <name,…>', 'parameters that all groups have in common'))
    .optionsGroup('The errors:')
    .option('--sigma <column>', "the response's standard deviation: a column, a number or an expression")
    .option('--sigma-x <column>', "likewise the predictor's, for orthogonal distance regression")
    .option('--absolute-sigma', 'take --sigma at face value, not just its ratios')
    .addOption(new Option('--poisson', 'the response is a count').conflicts(['sigma', 'sigmaX']))
    .option('--loss <name>', 'huber, soft-l1, cauchy, arctan or geman-mcclure')
    .option('--loss-scale <size>', 'the residual at which the loss starts to discount (default 1), or auto')
    .optionsGroup('The table:')
    .option('--delimiter <name>', 'comma, semicolon, tab, space or one character')
    .option('--decimal <mark>', 'the decimal mark: point or comma')
    .option('--date-order <order>', 'dmy or mdy, for dates such as 01/02/2024')
    .addOption(numberFlag('--header-line <number>', 'the line that names the columns; 0 for none'))
    .option('--sheet <name>', 'the sheet of a workbook, by name or number')
    .option('--replicates', 'the columns after the response, under its header or none, repeat it')
    .option('--no-replicates', 'they do not')
    .optionsGroup('The run and its results:')
    .addOption(
      listFlag('--derive <name=expression,…>', "quantities to report with their errors, such as 'half=log(2)/k'"),
    )
    .option('--output <file.csv>', 'also write each row with its fitted value, residual and band', readOutputPath)
    .option('--log-x', 'draw x on a logarithmic axis')
    .option('--log-y', 'draw y on a logarithmic axis');
  return addCommonFlags(command);
}

function readOutputPath(path: string): string {
  if (!/\.csv$/i.test(path)) throw new RangeError(`--output writes CSV, so "${path}" must end in .csv.`);
  return path;
}

export function readRequest(text: string | undefined, flags: FitFlags): FitRequest {
  const { x, y, by, shared = [], sigma, sigmaX, absoluteSigma, loss, lossScale } = flags;
  const model = text ?? flags.model;
  if (text !== undefined && flags.model !== undefined) throw new RangeError('Give a formula or --model, not both.');
  if (model?.includes('=') && (x ?? y) !== undefined)
    throw new RangeError('--x and --y are for a named model. A formula names its own columns.');
  if (shared.length > 0 && by === undefined) throw new RangeError('--shared needs --by, to name the column of groups.');

  const entries = flags.fix ?? [];
  const withValues = entries.filter((entry) => entry.includes('='));
  const held = readNamed(withValues, '--fix', readValue);
  const start = new Map([...readNamed(flags.start, '--start', readValue), ...held]);
  const fixed = [...held.keys(), ...entries.filter((entry) => !withValues.includes(entry))];
  const valueless = fixed.find((name) => !start.has(name));
  if (valueless !== undefined)
    throw new RangeError(`--fix: "${valueless}" needs a value. Write --fix ${valueless}=VALUE, or give it a --start.`);
  return {
    ...tableOptions(flags),
    ...{ model, x, y, start, fixed, by, shared, sigma, sigmaX, absoluteSigma, loss },
    bounds: readNamed(flags.bounds, '--bounds', readRange),
    likelihood: flags.poisson ? 'poisson' : undefined,
    lossScale: lossScale === undefined || lossScale === 'auto' ? lossScale : readValue(lossScale, '--loss-scale'),
  };
}

function tableOptions({ delimiter, decimal, dateOrder, headerLine, sheet, replicates }: FitFlags): TableOptions {
  if (headerLine !== undefined && !(Number.isInteger(headerLine) && headerLine >= 0)) {
    throw new RangeError('--header-line must be the number of a line, or 0 for none.');
  }
  return {
    delimiter:
      delimiter === undefined || /^[^\w"\r\n]$/.test(delimiter)
        ? delimiter
        : choose(DELIMITERS, delimiter, '--delimiter'),
    decimal: decimal === undefined ? undefined : choose(DECIMAL_MARKS, decimal, '--decimal'),
    dateOrder: dateOrder === undefined ? undefined : choose(DATE_ORDERS, dateOrder, '--date-order'),
    headerLine,
    sheet,
    replicates,
  };
}

/** The command that was given, with the model and the columns that were `chosen`, as a shell takes it. */
export function repeatCommand(command: Command, file: string, chosen: Pick<FitFlags, 'model' | 'x' | 'y'>): string {
  const bare = (text: string | undefined): string | undefined => text?.replace(/^`([^`]*)`$/, '$1');
  const values: Record<string, unknown> = { ...command.opts(), ...chosen, x: bare(chosen.x), y: bare(chosen.y) };
  const words = command.options.flatMap((option) => {
    const value = values[option.attributeName()];
    if (option.required) return value === undefined ? [] : [option.long, String(value)];
    return value === !option.negate ? [option.long] : [];
  });
  const quoted = (word = ''): string => (/^[\w./:=,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  return ['nadir', 'fit', file, ...words].map(quoted).join(' ');
}
