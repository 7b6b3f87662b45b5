/** The best point seen so far: what a run returns when it fails or is cut short. */
export class BestPoint {
  readonly x: Float64Array;
  /** Infinity until a finite value has been seen. */
  value = Infinity;
  /** How far the point is from feasible. A smaller violation beats a smaller value. */
  violation = Infinity;
  /** The constraints' values there, so that every stage of a constrained run can rank against it. */
  constraintValues?: Float64Array;

  constructor(start: Float64Array) {
    // For a short vector, `slice` costs several times as much.
    this.x = new Float64Array(start.length);
    for (let i = 0; i < start.length; i++) this.x[i] = start[i];
  }

  /** Keeps a copy of `x` if it is the best yet, and says whether it was. */
  offer(x: Float64Array, value: number, violation = 0): boolean {
    const better = violation === this.violation ? value < this.value : violation < this.violation && value < Infinity;
    if (!better) return false;
    if (x.length > 16) this.x.set(x);
    else for (let i = 0; i < x.length; i++) this.x[i] = x[i];
    this.value = value;
    this.violation = violation;
    return true;
  }
}
