// Many searches of one variable, each a generator, which take their iterations together.
import { isList, readNumber } from '../../core/replies.ts';
import { item, ravel, reshape, type Nested } from '../arrays.ts';
import { asksToStop, bindScalar, readArgs } from '../calls.ts';
import type { Settings } from '../keywords.ts';

export const STATUS = { running: 1, converged: 0, invalid: -1, limit: -2, notFinite: -3, stopped: -4, misplaced: -5 };

/** Where a search stands. */
export interface Standing {
  status: number;
  bracket: number[];
  f_bracket: number[];
  x?: number;
  f_x?: number;
}

/** Yields its standing before the first iteration and after each. It is not resumed once its status is settled. */
export type Search = Generator<Standing, never>;

/** The shape of NumPy's broadcast: dimensions are matched from the last, and one of length 1 is stretched. */
function commonShape(shapes: number[][]): number[] {
  const rank = Math.max(...shapes.map(({ length }) => length));
  return Array.from({ length: rank }, (_, axis) => {
    const lengths = new Set(shapes.map((shape) => shape[axis - rank + shape.length] ?? 1).filter((n) => n !== 1));
    if (lengths.size <= 1) return [...lengths, 1][0];
    throw new RangeError(
      `The arrays cannot be broadcast to one shape: ${shapes.map((shape) => `(${shape})`).join(', ')}.`,
    );
  });
}

function shapeOf(value: unknown): number[] {
  return isList(value) ? [value.length, ...shapeOf(value[0])] : [];
}

function stretch(value: unknown, shape: number[], own = shapeOf(value)): unknown {
  if (shape.length === 0) return value;
  const isOwn = own.length === shape.length;
  if (isOwn && (value as unknown[])?.length !== own[0]) throw new RangeError('The rows of an array differ in length.');
  const part = (i: number): unknown => (isOwn ? (value as unknown[])[own[0] === 1 ? 0 : i] : value);
  return Array.from({ length: shape[0] }, (_, i) => stretch(part(i), shape.slice(1), isOwn ? own.slice(1) : own));
}

/** Runs `search` on each element of the broadcast `inputs`, and gathers the fields in their shape. */
export function inLockstep(
  f: unknown,
  inputs: Record<string, unknown>,
  { args, callback, maxiter }: Settings,
  search: (f: (x: number) => number, ...inputs: number[]) => Search,
): object {
  const names = Object.keys(inputs);
  const all = [...Object.values(inputs), ...readArgs(args)];
  const shape = commonShape(all.map(shapeOf));
  const columns = all.map((value) => ravel([stretch(value, shape)]) as unknown[]);
  const elements = columns[0].map((_, i) => {
    const row = columns.map((column) => column[i]);
    const call = bindScalar(f, row.slice(names.length), 'f');
    const counts = { nfev: 0, nit: 0 };
    const counted = (x: number): number => (counts.nfev++, readNumber(item(call(x)), 'The value of f'));
    const steps = search(counted, ...names.map((name, k) => readNumber(row[k], name)));
    return { steps, counts, standing: steps.next().value };
  });
  const template = stretch(0, shape) as Nested;
  const gather = (read: (element: (typeof elements)[number]) => unknown) =>
    reshape(elements.map(read) as number[], template);
  const result = (): object => {
    const { bracket = [], x }: Partial<Standing> = elements[0]?.standing ?? {};
    return {
      success: gather(({ standing }) => standing.status === STATUS.converged),
      status: gather(({ standing }) => standing.status),
      ...(x !== undefined && { x: gather(({ standing }) => standing.x), f_x: gather(({ standing }) => standing.f_x) }),
      nfev: gather(({ counts }) => counts.nfev),
      nit: gather(({ counts }) => counts.nit),
      bracket: bracket.map((_, k) => gather(({ standing }) => standing.bracket[k])),
      f_bracket: bracket.map((_, k) => gather(({ standing }) => standing.f_bracket[k])),
    };
  };
  for (let open = elements, iteration = 0; ; iteration++) {
    open = open.filter(({ standing }) => standing.status === STATUS.running);
    const isStopped = Boolean(callback) && asksToStop(callback, result());
    if (isStopped || open.length === 0 || iteration >= (maxiter as number)) {
      for (const { standing } of open) standing.status = isStopped ? STATUS.stopped : STATUS.limit;
      return result();
    }
    for (const element of open) {
      element.standing = element.steps.next().value;
      element.counts.nit++;
    }
  }
}
