/** Seeded random numbers: Blackman and Vigna's xoshiro128**, the same on every platform. */
export class Random {
  // The four words of state.
  private first: number;
  private second: number;
  private third: number;
  private fourth: number;

  /** Any finite number is a seed. The default makes a run without one repeatable too. */
  constructor(seed = 0) {
    const bits = new DataView(new ArrayBuffer(8));
    bits.setFloat64(0, seed + 0);
    // Neighbouring seeds must give unrelated streams, so each word of state is a hash of the seed's bits.
    const hash = (index: number) => mix(mix(bits.getInt32(0) + Math.imul(index, 0x9e3779b9)) ^ bits.getInt32(4));
    this.first = hash(1);
    this.second = hash(2);
    this.third = hash(3);
    this.fourth = hash(4);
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
    const { first, second } = this;
    const third = this.third ^ first;
    const fourth = this.fourth ^ second;
    this.first = first ^ fourth;
    this.second = second ^ third;
    this.third = third ^ (second << 9);
    this.fourth = rotate(fourth, 11);
    return Math.imul(rotate(Math.imul(second, 5), 7), 9);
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
