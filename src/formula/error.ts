/** How many characters a message shows on each side of the place. */
const CONTEXT = 40;

/**
 * A formula that cannot be read. The message shows the place and suggests the correction.
 *
 * @example
 * try {
 *   formula('2x');
 * } catch (error) {
 *   if (error instanceof FormulaError) console.log(error.position, error.reason);
 * }
 */
export class FormulaError extends SyntaxError {
  override readonly name = 'FormulaError';
  /** What is wrong and how to fix it, in one line. */
  readonly reason: string;
  /** The text at fault: of a list, that one entry. */
  readonly text: string;
  /** The index in `text` at which the fault lies. */
  readonly position: number;

  constructor(reason: string, text: string, position: number) {
    const before = (position > CONTEXT ? '…' : '') + text.slice(Math.max(0, position - CONTEXT), position);
    const after = text.slice(position, position + CONTEXT) + (text.length > position + CONTEXT ? '…' : '');
    const line = (before + after).replace(/[\s\p{Cc}]/gu, ' ');
    super(`${reason}\n  ${line}\n  ${' '.repeat([...before].length)}^`);
    this.reason = reason;
    this.text = text;
    this.position = position;
  }
}

/** A piece of a formula, cut short enough for a message. */
export function excerpt(piece: string): string {
  return piece.length > CONTEXT ? `${piece.slice(0, CONTEXT)}…` : piece;
}
