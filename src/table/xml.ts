// Walks the XML of a workbook a piece at a time.
import { Parser } from 'saxen';

/** Tags are named without their prefixes. */
export interface Visitor {
  open(tag: string, attributes: () => Record<string, string | undefined>): void;
  close?(tag: string): void;
  text?(text: string): void;
}

const PIECE = 2 ** 16;

/** Pauses after each piece, so that what the visitor has gathered can be taken away. */
export function* walkInPieces(bytes: Uint8Array, visitor: Visitor): Generator<void> {
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  const parser = new Parser()
    .on('openTag', (name, attributes) => visitor.open(local(name), attributes))
    .on('closeTag', (name) => visitor.close?.(local(name)))
    .on('text', (text, decode) => visitor.text?.(decode(text)))
    .on('cdata', (text) => visitor.text?.(text));
  const decoder = new TextDecoder();
  for (let start = 0, end; start < bytes.length; start = end) {
    // A piece ends before a tag, so that no text is cut in two.
    end = bytes.indexOf(60, start + PIECE);
    if (end < 0) end = bytes.length;
    // The parser passes over an attribute that has spaces around its equals sign.
    parser.write(decoder.decode(bytes.subarray(start, end)).replace(/ = ?(?=["'][^<>]*>)/g, '='));
    yield;
  }
  parser.end();
}

/** Walks a whole part, if the workbook has it. */
export function walk(bytes: Uint8Array | undefined, visitor: Visitor): void {
  if (bytes) Array.from(walkInPieces(bytes, visitor));
}
