/** √(a² + b²), safe where the squares would overflow or underflow, and much faster than `Math.hypot` elsewhere. */
export function hypotenuse(a: number, b: number): number {
  const squares = a * a + b * b;
  return squares > 1e-280 && squares < Infinity ? Math.sqrt(squares) : Math.hypot(a, b);
}

/** A plane rotation, which maps (x, y) to (cos·x + sin·y, cos·y − sin·x). Make one and reuse it. */
export class Rotation {
  cos = 1;
  sin = 0;

  /** Becomes the rotation that maps (a, b) to (r, 0), and returns r ≥ 0. */
  eliminate(a: number, b: number): number {
    const squares = a * a + b * b;
    if (!(squares > 1e-280 && squares < Infinity)) return this.eliminateExtreme(a, b);
    const length = Math.sqrt(squares);
    this.cos = a / length;
    this.sin = b / length;
    return length;
  }

  /** Rotates `count` pairs of `data`, the first at the two indices given and each `stride` past the one before. */
  apply(data: Float64Array, first: number, second: number, count = 1, stride = 1): void {
    const { cos, sin } = this;
    for (let offset = 0; offset < count * stride; offset += stride) {
      const x = data[first + offset];
      const y = data[second + offset];
      data[first + offset] = cos * x + sin * y;
      data[second + offset] = cos * y - sin * x;
    }
  }

  private eliminateExtreme(a: number, b: number): number {
    const length = Math.hypot(a, b);
    // Subnormal numbers have too few digits for cos² + sin² = 1.
    const lift = length < 1e-290 ? 2 ** 200 : 1;
    const lifted = Math.hypot(lift * a, lift * b);
    this.cos = length === 0 ? 1 : (lift * a) / lifted;
    this.sin = length === 0 ? 0 : (lift * b) / lifted;
    return length;
  }
}
