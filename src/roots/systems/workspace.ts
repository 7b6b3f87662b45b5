/** Longer vectors, and any past this many, are not worth keeping. */
const LONGEST = 16;
const MOST = 48;

/** The vectors of the last solve that ended. */
let idle: Float64Array[] | undefined;

/** Short vectors that pass from one solve to the next: to allocate them costs a small system more than its steps. */
export class Workspace {
  private vectors = idle ?? [];
  private used = 0;

  constructor() {
    idle = undefined;
  }

  /** Zeros, which last until another solve begins after `release`. */
  vector(length: number): Float64Array {
    const { vectors, used } = this;
    if (length > LONGEST || used >= MOST) return new Float64Array(length);
    this.used++;
    if (used >= vectors.length || vectors[used].length !== length) return (vectors[used] = new Float64Array(length));
    const vector = vectors[used];
    for (let i = 0; i < length; i++) vector[i] = 0;
    return vector;
  }

  release(): void {
    idle = this.vectors;
    this.vectors = [];
    this.used = MOST;
  }
}
