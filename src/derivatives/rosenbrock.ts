type Numbers = ArrayLike<number>;

/**
 * Rosenbrock's function Σ 100·(xᵢ₊₁ − xᵢ²)² + (1 − xᵢ)² in any number of variables, bundled with its derivatives.
 * Its least value is 0, where every variable is 1.
 *
 * @example
 * minimize(rosenbrock, [-1.2, 1], { method: 'trust-exact' }).x; // [1, 1]
 * rosenbrock.gradient([0, 0]); // [-2, 0]
 */
export const rosenbrock = {
  value(x: Numbers): number {
    let sum = 0;
    for (let i = 0; i + 1 < x.length; i++) sum += 100 * (x[i + 1] - x[i] * x[i]) ** 2 + (1 - x[i]) ** 2;
    return sum;
  },

  gradient(x: Numbers): number[] {
    const gradient = zeros(x.length);
    for (let i = 0; i + 1 < x.length; i++) {
      const gap = x[i + 1] - x[i] * x[i];
      gradient[i] += -400 * x[i] * gap - 2 * (1 - x[i]);
      gradient[i + 1] += 200 * gap;
    }
    return gradient;
  },

  hessian(x: Numbers): number[][] {
    const rows = Array.from(x, () => zeros(x.length));
    for (let i = 0; i + 1 < x.length; i++) {
      rows[i][i] += ownCurvature(x, i);
      rows[i][i + 1] = rows[i + 1][i] = 0 - 400 * x[i];
      rows[i + 1][i + 1] += 200;
    }
    return rows;
  },

  hessianProduct(x: Numbers, direction: Numbers): number[] {
    if (direction.length !== x.length) {
      throw new RangeError(`direction must have length ${x.length}, but has length ${direction.length}.`);
    }
    const product = zeros(x.length);
    for (let i = 0; i + 1 < x.length; i++) {
      product[i] += ownCurvature(x, i) * direction[i] - 400 * x[i] * direction[i + 1];
      product[i + 1] += 200 * direction[i + 1] - 400 * x[i] * direction[i];
    }
    return product;
  },
};

/** The second derivative of term i by variable i. */
function ownCurvature(x: Numbers, i: number): number {
  return 1200 * x[i] * x[i] - 400 * x[i + 1] + 2;
}

function zeros(length: number): number[] {
  return new Array<number>(length).fill(0);
}
