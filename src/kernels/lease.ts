import { isWebAssemblyAllowed, lazyModule } from './load.ts';

/** Whoever holds the memory of an instance: a run, or one call. */
export interface Owner {
  /** Once this is true, that memory is never touched again. */
  readonly isOver: boolean;
}

const MOST_KEPT = 12;
/** Problems of most sizes then share an instance: V8 discards the code that calls one when it meets another. */
const LEAST_KEPT_BYTES = 2 ** 21;
/** Memory never shrinks, so no more than this is kept in all. The rest is collected when its owners have done. */
const MOST_KEPT_BYTES = 2 ** 26;

/**
 * A getter like `lazyModule`'s, for memory that outlives calls into users' code, so that no two owners may share it.
 * A few instances are kept for later owners: touching fresh memory can cost as much as dozens of iterations.
 */
export function leasedModule<Exports>(binary: string): (bytes: number, owner?: Owner) => Exports | undefined {
  const load = lazyModule<Exports>(binary);
  /** The most recently leased comes last. */
  const kept: { owner: Owner; exports: Exports; bytes: number }[] = [];
  return (needed, owner) => {
    const bytes = owner ? Math.max(needed, LEAST_KEPT_BYTES) : needed;
    if (!isWebAssemblyAllowed()) return undefined;
    let best = -1;
    kept.forEach((lease, k) => {
      if (lease.owner.isOver && lease.bytes >= bytes && (best < 0 || lease.bytes <= kept[best].bytes)) best = k;
    });
    const vacant = best < 0 ? undefined : kept.splice(best, 1)[0];
    const exports = vacant?.exports ?? load(bytes, true);
    if (exports && owner && 2 * bytes <= MOST_KEPT_BYTES)
      kept.push({ owner, exports, bytes: vacant?.bytes ?? 1.25 * bytes });
    while (kept.length > MOST_KEPT || kept.reduce((sum, lease) => sum + lease.bytes, 0) > MOST_KEPT_BYTES) kept.shift();
    return exports;
  };
}
