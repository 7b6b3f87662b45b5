import { Shape } from '../core/point.ts';
import { readFinite } from '../core/replies.ts';
import type { Status } from '../core/status.ts';
import { isWorthKeeping } from './solver.ts';

/** Where the next solve begins: at what the caller gives, or else where the last one ended. */
export class InitialGuess {
  readonly shape: Shape;
  private readonly values: Float64Array;

  constructor(x0: unknown) {
    this.shape = new Shape(x0, 'x0');
    this.values = this.shape.start.slice();
  }

  /** All the variables, to be read before the next call. */
  read(start: unknown): Float64Array {
    const { shape, values } = this;
    if (start === undefined) return values;
    shape.read(start, 'start', values);
    for (let j = 0; j < values.length; j++)
      if (!Number.isFinite(values[j])) readFinite(values[j], shape.label(j, 'start'));
    return values;
  }

  /** The same in the shape of the first. */
  point(start: unknown): unknown {
    return this.shape.make(this.read(start));
  }

  /** Notes how a solve ended. The point of a failure may lie anywhere, so the first guess takes its place. */
  record<R extends { status: Status; x: unknown }>(result: R): R {
    if (isWorthKeeping(result.status)) this.shape.read(result.x, 'x', this.values);
    else this.values.set(this.shape.start);
    return result;
  }
}
