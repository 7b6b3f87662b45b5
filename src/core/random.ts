/** Seeded random numbers: Blackman and Vigna's xoshiro128**, the same on every platform. */
export class Random {
  private readonly state = new Int32Array(4);

  /** Any finite number is a seed. The default makes a run without one repeatable too. */
  constructor(seed = 0) {
    const bits = new DataView(new ArrayBuffer(8));
    bits.setFloat64(0, seed + 0);
    // Neighbouring seeds must give unrelated streams, so each word of state is a hash of the seed's bits.
    for (let i = 0; i < 4; i++) {
      this.state[i] = mix(mix(bits.getInt32(0) + Math.imul(i + 1, 0x9e3779b9)) ^ bits.getInt32(4));
    }
  }

  /** Uniform on [0, 1), with all 53 bits random. */
  uniform(): number {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  /** A whole number from 0 to `count` − 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Shuffles a list in place (Fisher-Yates). */
  shuffle<List extends { length: number; [index: number]: unknown }>(list: List): List {
    const entries: Record<number, unknown> = list;
    for (let i = list.length - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      const entry = entries[i];
      entries[i] = entries[j];
      entries[j] = entry;
    }
    return list;
  }

  private word(): number {
    const { state } = this;
    const word = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return word;
  }
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

/** MurmurHash3's finalizer. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
