import { isWebAssemblyAllowed, lazyModule } from './load.ts';

/** Whoever holds the memory of an instance: a run, or one call. */
export interface Owner {
  /** Once this is true, that memory is never touched again. */
  readonly isOver: boolean;
}

const MOST_KEPT = 4;
/** Memory never shrinks, so a larger instance is not kept, and is collected when its owner has done. */
const MOST_KEPT_BYTES = 2 ** 25;

/**
 * A getter like `lazyModule`'s, for memory that outlives calls into users' code, so that no two owners may share it.
 * A few instances are kept for later owners: touching fresh memory can cost as much as dozens of iterations.
 */
export function leasedModule<Exports>(binary: string): (bytes: number, owner?: Owner) => Exports | undefined {
  const load = lazyModule<Exports>(binary);
  /** The most recently leased comes last. */
  const kept: { owner: Owner; exports: Exports; bytes: number }[] = [];
  return (bytes, owner) => {
    if (!isWebAssemblyAllowed()) return undefined;
    let best = -1;
    kept.forEach((lease, k) => {
      if (lease.owner.isOver && lease.bytes >= bytes && (best < 0 || lease.bytes < kept[best].bytes)) best = k;
    });
    const vacant = best < 0 ? undefined : kept.splice(best, 1)[0];
    const exports = vacant?.exports ?? load(bytes, true);
    if (exports && owner && bytes <= MOST_KEPT_BYTES)
      kept.push({ owner, exports, bytes: vacant?.bytes ?? 1.25 * bytes });
    if (kept.length > MOST_KEPT) kept.shift();
    return exports;
  };
}
