// The keyword `workers`: calls that do not depend on each other go through the caller's map together.
import type { Evaluation } from '../core/protocol.ts';
import type { Run } from '../core/run.ts';

/** Python's `map`, as the keyword `workers` takes it. */
export type MapLike = <X, Reply>(f: (x: X) => Reply, points: X[]) => Iterable<Reply>;

/** Stands for the reply to a call whose point waits for the rest of its batch. */
class Pending {
  readonly point: unknown;

  constructor(point: unknown) {
    this.point = point;
  }
}

const mappings = new WeakMap<object, { isGathering: boolean; map(points: unknown[]): unknown[] }>();

/** Sends each call of `f` through `workers`, if that is a function. */
export function throughMap<X, Reply>(f: (x: X) => Reply, workers: unknown): (x: X) => Reply {
  if (typeof workers !== 'function') return f;
  const map = (points: unknown[]): Reply[] => {
    const replies = Array.from((workers as MapLike)(f, points as X[]) ?? []);
    if (replies.length === points.length) return replies;
    throw new RangeError(`workers must return one value for each of ${points.length} points, as map does.`);
  };
  const mapping = { isGathering: false, map };
  const mapped = (x: X): Reply => (mapping.isGathering ? (new Pending(x) as Reply) : map([x])[0]);
  mappings.set(mapped, mapping);
  return mapped;
}

/** Makes a run hand over its batches whole. `mapped` is from `throughMap`, and is the very function that the run calls. */
export function mapBatches(run: Run, mapped: object): void {
  const mapping = mappings.get(mapped);
  if (!mapping) return;
  run.overlapping = true;
  run.server = (request: Evaluation): number => {
    const replies: unknown[] = [];
    mapping.isGathering = request.size > 1;
    while (replies.length < request.size && run.admit(request.counts)) replies.push(request.call(replies.length));
    mapping.isGathering = false;
    const points = replies.filter((reply) => reply instanceof Pending).map(({ point }) => point);
    const values = (points.length > 0 ? mapping.map(points) : []).values();
    const accept = (reply: unknown, index: number) =>
      request.accept(reply instanceof Pending ? values.next().value : reply, index);
    return replies.map(accept).at(-1) ?? 0;
  };
}
