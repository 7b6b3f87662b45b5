import { FormulaError } from '../src/formula/error.ts';

/** Something wrong in what was typed, and where. It is plain data, so that it can leave the worker. */
export interface Mistake {
  message: string;
  /** The name of the control at fault. */
  field: string;
  /** The characters at fault in the control's text. */
  span?: [start: number, end: number];
  /** The line at fault in a table. */
  line?: number;
  /** The text of that line, where the page cannot show it. */
  excerpt?: string;
  /** The names of other controls that may mend it. */
  mendedBy?: readonly string[];
}

/** Thrown where the place of a mistake is known. */
export class MistakeError extends Error {
  readonly mistake: Mistake;

  constructor(mistake: Mistake) {
    super(mistake.message);
    this.mistake = mistake;
  }
}

/** Any error as a mistake, in `field` unless it knows better. */
export function mistakeOf(error: unknown, field: string): Mistake {
  if (error instanceof MistakeError) return error.mistake;
  if (!(error instanceof FormulaError)) return { field, message: (error as Error).message };
  const word = /^[\p{L}\p{N}_]+/u.exec(error.text.slice(error.position))?.[0] ?? ' ';
  return { field, message: error.reason, span: [error.position, error.position + word.length] };
}
