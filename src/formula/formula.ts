import { checkDenseSize } from '../core/dense-limit.ts';
import { checkedLater, checkOptions } from '../core/options.ts';
import { type AnyPoint, type Point, Shape, type Start, toArray, type VectorLike } from '../core/point.ts';
import { isList, readFinite, wrongType } from '../core/replies.ts';
import {
  bindSingle,
  namesFor,
  type FormulaConstant,
  type ReplaceableConstants,
  type Symbolic,
} from '../core/symbolic.ts';
import { Expressions } from './expressions.ts';
import { MAX_LENGTH } from './scanner.ts';

/** How the names of a formula get their values. */
export interface FormulaOptions {
  /** The order in which names bind to an array. */
  variables?: readonly string[];
  /** Names with a fixed value. */
  constants?: Readonly<Record<string, FormulaConstant>>;
}

export type { FormulaConstant };

/** Whether a text closes a bracket that it has not opened. */
type Closes<Text> = Text extends `${infer Before})${infer After}`
  ? Before extends `${infer Left}(${infer Right}`
    ? Closes<`${Left}${Right}${After}`>
    : true
  : false;

/** Any text whose last loop stands outside all brackets, and no other. */
type Family<Text> = Text extends `${string} for ${infer Loop}`
  ? Loop extends `${string} for ${string}`
    ? Family<Loop>
    : Loop extends `${'+' | '-' | '*' | '/' | '^' | '<' | '>' | '=' | '!' | '?' | ':'}${string}`
      ? never
      : Loop extends `${string} in ${infer List}`
        ? Closes<List> extends true
          ? never
          : unknown
        : never
  : never;

/** Second derivatives in the shape of the point `S`, twice over: `hessian.x.y` or `hessian[0][1]`. */
export type FormulaHessian<S> = S extends Float64Array
  ? Float64Array[]
  : { -readonly [Key in keyof S]: [S[Key]] extends [number] ? Point<S> : Point<S>[] };

/**
 * An expression with exact derivatives, or with `Value` = `number[]` a list of them. A point is a record of named
 * numbers, or an array in the order of `variables`.
 */
export interface Formula<
  Value extends number | number[] = number,
  Text = Value extends number ? string : readonly string[],
> extends Symbolic {
  /** What it was made from. */
  readonly text: Text;
  /** Its value; of a list or a family, one for each entry. */
  value<const S extends Start<S>>(point: S): Value;
  /** Its first derivatives, in the shape of the point. */
  gradient<const S extends Start<S>>(this: Formula, point: S): Point<S>;
  /** The gradient of each entry. */
  jacobian<const S extends Start<S>>(point: S): Point<S>[];
  /** Its second derivatives. */
  hessian<const S extends Start<S>>(this: Formula, point: S): FormulaHessian<S>;
  /** The Hessian times a direction, at the cost of a few gradients. */
  hessianProduct<const S extends Start<S>>(this: Formula, point: S, direction: VectorLike<NoInfer<Point<S>>>): Point<S>;
}

/**
 * Reads a formula, or a list of them. Every solver takes it in place of a function, and gets exact derivatives from
 * it. An equation `left = right` stands for left − right. A text that cannot be read throws a `FormulaError`.
 *
 * @example
 * const bowl = formula('(x - 1)^2 + k*y^2', { constants: { k: 3 } });
 * bowl.value({ x: 2, y: 1 }); // 4
 * bowl.gradient({ x: 2, y: 1 }); // { x: 2, y: 6 }
 * formula(['x^2 + y^2 = 4', 'x*y = 1'], { variables: ['x', 'y'] }).jacobian([2, 0]); // [[4, 0], [0, 2]]
 * formula('sum(x[i]^2 for i in range(n))', { constants: { n: 3 } }).gradient([1, 2, 3]); // [2, 4, 6]
 */
export function formula<Text extends string>(
  text: Text & Family<Text>,
  options?: FormulaOptions,
): Formula<number[], string>;
export function formula(text: string, options?: FormulaOptions): Formula;
export function formula(texts: readonly string[], options?: FormulaOptions): Formula<number[]>;
export function formula(text: string | readonly string[], options?: FormulaOptions): Formula<number | number[]>;
export function formula(text: string | readonly string[], options: FormulaOptions = {}): Symbolic {
  checkOptions(options, 'formula', { variables: checkedLater, constants: checkedLater });
  const constants = readConstants(options.constants);
  const variables = options.variables === undefined ? undefined : readVariables(options.variables, constants);
  return new CallableFormula(typeof text === 'string' ? text : readTexts(text), variables, constants);
}

class CallableFormula extends Expressions {
  readonly text: string | readonly string[];
  readonly #constants: ReadonlyMap<string, unknown>;
  readonly #replaceable: ReplaceableConstants | undefined;
  #sides: Symbolic[] | undefined;

  constructor(
    text: string | readonly string[],
    variables: readonly string[] | undefined,
    constants: ReadonlyMap<string, unknown>,
    replaceable?: ReplaceableConstants,
  ) {
    super(typeof text === 'string' ? [text] : text, variables, constants, replaceable);
    this.#replaceable = replaceable;
    this.text = text;
    this.#constants = constants;
  }

  /** @internal */
  constantValues(): ReadonlyMap<string, unknown> {
    return this.#constants;
  }

  /** @internal */
  following(constants: ReplaceableConstants): Symbolic {
    return new CallableFormula(this.text, this.variables, constants.values, constants);
  }

  /** @internal */
  sides(): Symbolic[] | undefined {
    this.refuseIndices();
    if (this.#sides || typeof this.text !== 'string' || !this.text.includes('=')) return this.#sides;
    const texts = this.text.split(/(?<![<>=!])=(?!=)/);
    if (texts.length !== 2) return undefined;
    const side = (text: string, variables?: readonly string[]) =>
      new CallableFormula(text, variables && [...variables], this.#constants, this.#replaceable);
    const left = side(texts[0]);
    const others = this.variables?.filter((name) => !left.names.includes(name));
    return (this.#sides = [left, side(texts[1], others)]);
  }

  value(point: unknown): number | number[] {
    const shape = this.names.length > 0 ? new Shape(point, 'point') : undefined;
    const values = new Float64Array(this.outputs);
    this.bind(shape ? namesFor(this, shape) : []).values(shape?.start ?? values, values);
    return typeof this.text === 'string' && !this.parts[0].scope?.loops.size ? values[0] : toArray(values);
  }

  gradient(point: unknown): AnyPoint {
    const shape = new Shape(point, 'point');
    const gradient = new Float64Array(shape.size);
    bindSingle(this, namesFor(this, shape)).gradient(shape.start, gradient);
    return shape.make(gradient);
  }

  jacobian(point: unknown): AnyPoint[] {
    const shape = new Shape(point, 'point');
    checkDenseSize(this.outputs, shape.size, 'jacobian', 'Take the list in parts.');
    const matrix = new Float64Array(this.outputs * shape.size);
    this.bind(namesFor(this, shape)).jacobian(shape.start, matrix);
    return rowsOf(matrix, shape);
  }

  hessian(point: unknown): AnyPoint[] | Record<string, AnyPoint | AnyPoint[]> {
    const shape = new Shape(point, 'point');
    checkDenseSize(shape.size, shape.size, 'hessian', 'Use hessianProduct.');
    const matrix = new Float64Array(shape.size ** 2);
    bindSingle(this, namesFor(this, shape)).hessian(shape.start, matrix);
    const rows = rowsOf(matrix, shape);
    const rowsFor = (key: string) => {
      const array = shape.arrays?.get(key);
      return array ? rows.splice(0, array.length) : (rows.shift() as AnyPoint);
    };
    return shape.keys ? Object.fromEntries(shape.keys.map((key) => [key, rowsFor(key)])) : rows;
  }

  hessianProduct(point: unknown, direction: unknown): AnyPoint {
    const shape = new Shape(point, 'point');
    const vector = new Float64Array(shape.size);
    shape.read(direction, 'direction', vector);
    bindSingle(this, namesFor(this, shape)).hessianProduct(shape.start, vector, vector);
    return shape.make(vector);
  }
}

function rowsOf(matrix: Float64Array, shape: Shape): AnyPoint[] {
  const n = shape.size;
  return Array.from({ length: matrix.length / n }, (_, i) => shape.make(matrix.subarray(i * n, (i + 1) * n)));
}

function readStrings(value: unknown, what: string, expected: string): string[] {
  if (!Array.isArray(value)) throw wrongType(what, expected, value);
  return Array.from(value, (entry: unknown, i) => {
    if (typeof entry !== 'string') throw wrongType(`${what}[${i}]`, 'a string', entry);
    return entry;
  });
}

function readTexts(value: unknown): string[] {
  const texts = readStrings(value, 'text', 'a string or an array of strings');
  if (texts.length === 0) throw new RangeError('A list of formulas must have at least one entry.');
  if (texts.reduce((length, text) => length + text.length, 0) > MAX_LENGTH) {
    throw new RangeError(`A list of formulas may have at most ${MAX_LENGTH} characters in all.`);
  }
  return texts;
}

function readVariables(value: unknown, constants: ReadonlyMap<string, unknown>): string[] {
  const variables = readStrings(value, 'variables', 'an array of names');
  const seen = new Set<string>();
  for (const name of variables) {
    if (seen.has(name)) throw new RangeError(`variables names "${name}" twice.`);
    if (constants.has(name)) throw new RangeError(`"${name}" is among both variables and constants.`);
    seen.add(name);
  }
  return variables;
}

function readConstants(value: unknown = {}): Map<string, unknown> {
  if (typeof value !== 'object' || value === null || isList(value) || value instanceof Map) {
    throw wrongType('constants', 'a record of named numbers', value);
  }
  return new Map(
    Object.entries(value).map(([name, entry]) => [
      name,
      isList(entry) ? entry : readFinite(entry, `constants.${name}`),
    ]),
  );
}
