// Headers as the names in a formula.
import { FormulaError } from '../formula/error.ts';
import { listNames } from '../formula/text.ts';
import { matchColumns } from './names.ts';
import type { OpenTable } from './table.ts';

/** Where a whole text is a header, it needs no back quotes. */
export function asExpression(given: string, { names }: OpenTable): string {
  const text = given.trim();
  const isHeader = !/^[\d.]+$|`/.test(text) && matchColumns([text], names).size > 0;
  return isHeader ? asName(text) : text;
}

/** A header as a formula must spell it. */
export function asName(header: string): string {
  return namesInAny(header)[0] === header ? header : `\`${header}\``;
}

export function unquoted(text: string): string {
  return text.replace(/^`([^`]*)`$/, '$1');
}

export function namesIn(text: string): string[] {
  return listNames(text).map(({ name }) => name);
}

/** The names in a text that need not be a formula. */
export function namesInAny(text: string): string[] {
  try {
    return namesIn(text);
  } catch (error) {
    if (error instanceof FormulaError) return [];
    throw error;
  }
}
