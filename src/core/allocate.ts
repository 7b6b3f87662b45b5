const SLAB_LENGTH = 4096;
export const LONGEST_SHARED = 512;
let slab: ArrayBuffer | undefined;
let slabUsed = SLAB_LENGTH;

/**
 * Zeros for inner use. V8 takes a microsecond to give more than 8 numbers a buffer of their own, so short vectors are
 * cut from a shared one, of which no part is used twice.
 */
export function allocate(length: number): Float64Array {
  if (length <= 8 || length > LONGEST_SHARED) return new Float64Array(length);
  if (!slab || slabUsed + length > SLAB_LENGTH) [slab, slabUsed] = [new ArrayBuffer(8 * SLAB_LENGTH), 0];
  slabUsed += length;
  return new Float64Array(slab, 8 * (slabUsed - length), length);
}
