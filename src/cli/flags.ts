// The values of flags: numbers, ranges and lists of name=value.
import { Option, type Command } from 'commander';
import type { RunOptions } from '../core/options.ts';
import { suggest } from '../core/suggest.ts';
import { formula } from '../formula/formula.ts';

export type Range = [low: number | null, high: number | null];

/** The flags that every command takes. */
export interface CommonFlags {
  method?: string;
  maxIterations?: number;
  maxEvaluations?: number;
  maxTime?: number;
  seed?: number;
  json?: boolean;
  plot?: string;
}

export function addCommonFlags(command: Command): Command {
  return command
    .option('--method <name>', 'one method, to run alone')
    .addOption(numberFlag('--max-iterations <count>', 'the most iterations'))
    .addOption(numberFlag('--max-evaluations <count>', 'the most evaluations'))
    .addOption(numberFlag('--max-time <seconds>', 'the most time'))
    .addOption(numberFlag('--seed <number>', 'seeds whatever is random'))
    .option('--json', "print the result's fields as JSON")
    .option('--plot <file.svg>', 'also draw a plot, and write it there', readPicturePath);
}

/** Insists on the extension, so that a slip such as `--plot data.csv` overwrites nothing. */
function readPicturePath(path: string): string {
  if (!/\.svg$/i.test(path)) throw new RangeError(`--plot writes SVG, so "${path}" must end in .svg.`);
  return path;
}

/** The solver's options that the common flags stand for. The solver checks the method's name. */
export function commonOptions({
  method,
  maxIterations,
  maxEvaluations,
  maxTime,
  seed,
}: CommonFlags): RunOptions<unknown> & { method?: never } {
  const maxTimeMs = maxTime === undefined ? undefined : 1000 * maxTime;
  return { method: method?.toLowerCase() as never, maxIterations, maxEvaluations, maxTimeMs, seed };
}

export function numberFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => readValue(text, flags.split(' ')[0]));
}

/** A flag that holds a list with commas between its entries, and may be given more than once. */
export function listFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text, earlier: string[] | undefined) => [
    ...(earlier ?? []),
    ...text.split(/,(?![^(]*\))/).map((entry) => entry.trim()),
  ]);
}

/** A number, or an expression without names such as 2*pi. */
export function readValue(text: string, flag: string): number {
  let value = NaN;
  try {
    const expression = formula(text);
    if (expression.names.length === 0) value = expression.bind([]).value(new Float64Array(0));
  } catch {
    // The message below says more to the point than the formula's would.
  }
  if (!Number.isFinite(value)) throw new RangeError(`${flag}: "${text.trim()}" is not a number.`);
  return value;
}

/** `low:high`, where a side that is empty or `inf` is open. */
export function readRange(text: string, flag: string): Range {
  const sides = text.split(':');
  if (sides.length !== 2)
    throw new RangeError(`${flag}: write "${text}" as LOW:HIGH, leaving either empty for no bound.`);
  return sides.map((side) => (/^\s*([+-]?inf(inity)?)?\s*$/i.test(side) ? null : readValue(side, flag))) as Range;
}

/**
 * Entries of the form name=value. Where `names` is given, each must be among them, and with only one name the
 * `name=` may be left out.
 */
export function readNamed<Value>(
  entries: readonly string[] | undefined,
  flag: string,
  read: (text: string, flag: string) => Value,
  names?: readonly string[],
): Map<string, Value> {
  const values = new Map<string, Value>();
  for (const entry of entries ?? []) {
    const split = entry.lastIndexOf('=');
    if (split <= 0 && names?.length !== 1)
      throw new RangeError(`${flag}: write "${entry}" as NAME=${read === readValue ? 'VALUE' : 'LOW:HIGH'}.`);
    const name =
      split > 0
        ? entry
            .slice(0, split)
            .trim()
            .replace(/^`(.*)`$/, '$1')
        : (names?.[0] ?? '');
    if (names && !names.includes(name))
      throw new RangeError(`${flag}: there is no variable "${name}". ${suggest(name, names)}`);
    if (values.has(name)) throw new RangeError(`${flag}: "${name}" is given twice.`);
    values.set(name, read(entry.slice(split + 1), flag));
  }
  return values;
}

/** The initial guess of a solve. A variable without one starts in the middle of its bounds, or else at 1. */
export function fillStart(
  names: readonly string[],
  start: ReadonlyMap<string, number>,
  bounds: ReadonlyMap<string, Range>,
): Record<string, number> {
  const middle = ([low, high]: Range = [null, null]): number =>
    low === null || high === null ? 1 : low / 2 + high / 2;
  return Object.fromEntries(names.map((name) => [name, start.get(name) ?? middle(bounds.get(name))]));
}
