import { afterEach, describe, expect, it } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { allowWebAssembly } from '../../src/kernels/load.ts';
import { eigh, LinearAlgebraError, multiply, solve, sparseLdl, SparseMatrix } from '../../src/linalg.ts';
import { analyze } from '../../src/linalg/sparse/analysis.ts';
import { FactorTooLarge, SparseLdl } from '../../src/linalg/sparse/ldl.ts';

const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));
const distance = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

/** A symmetric matrix whose diagonal outweighs the rest of each row, with the given signs. */
function dominant(size, edges, signOf = () => 1) {
  const sums = range(size, () => 1);
  const entries = [];
  for (const [i, j, value = -1] of edges) {
    if (i === j) continue;
    entries.push([i, j, value], [j, i, value]);
    sums[i] += Math.abs(value);
    sums[j] += Math.abs(value);
  }
  sums.forEach((sum, i) => entries.push([i, i, signOf(i) * sum]));
  return SparseMatrix.from({ rows: size, entries });
}

function randomEdges(random, size, count) {
  const pick = () => Math.floor(random.uniform() * size);
  return range(count, () => [pick(), pick(), random.normal()]);
}

function grid(side) {
  const across = range(side * side).filter((i) => i % side > 0);
  const down = range(side * side).filter((i) => i >= side);
  return dominant(side * side, [...across.map((i) => [i, i - 1]), ...down.map((i) => [i, i - side])]);
}

afterEach(() => allowWebAssembly(true));

describe('SparseMatrix', () => {
  const dense = [
    [0, 2, 0],
    [3, 0, 4],
  ];

  it('reads every form alike, and adds entries that share a place', () => {
    const listed = {
      rows: 2,
      entries: [
        [1, 2, 1],
        [0, 1, 2],
        [1, 0, 3],
        [1, 2, 3],
      ],
    };
    const compressed = { starts: [0, 1, 4], indices: [1, 2, 0, 2], values: [2, 1, 3, 3] };
    for (const form of [dense, listed, compressed, JSON.parse(JSON.stringify(SparseMatrix.from(dense)))]) {
      expect(SparseMatrix.from(form).toJSON()).toEqual({
        rows: 2,
        columns: 3,
        starts: [0, 1, 3],
        indices: [1, 0, 2],
        values: [2, 3, 4],
      });
    }
  });

  it('multiplies and transposes', () => {
    const matrix = SparseMatrix.from(dense);
    expect([...matrix.times([1, 2, 3])]).toEqual([4, 15]);
    expect([...matrix.transposeTimes([1, 2])]).toEqual([6, 2, 8]);
    expect(matrix.transpose().toDense().toArray()).toEqual([
      [0, 3],
      [2, 0],
      [0, 4],
    ]);
  });

  it('names what is wrong', () => {
    expect(() => SparseMatrix.from({ rows: 1, entries: [[1, 0, 1]] })).toThrow(/row in matrix.entries .* 0 to 0/);
    expect(() => SparseMatrix.from({ starts: [0, 1], indices: [3], values: [1] }, 'J', 3)).toThrow(
      /J.indices .* 0 to 2/,
    );
    expect(() => SparseMatrix.from({ starts: [0, 2], indices: [0], values: [1] })).toThrow(/starts must rise/);
    expect(() => SparseMatrix.from(dense, 'J', 2)).toThrow(/each of the 2 variables, but has 3/);
    expect(() => SparseMatrix.from(dense).times([1])).toThrow(/must have 3 entries/);
  });
});

describe('the analysis', () => {
  it('counts the entries that elimination on the graph makes', () => {
    const random = new Random(1);
    for (let trial = 0; trial < 150; trial++) {
      const size = 1 + (trial % 60);
      const matrix = dominant(size, randomEdges(random, size, Math.floor(3 * size * random.uniform())));
      const { order, nonzeros } = analyze(matrix, Infinity);
      expect([...order].sort((a, b) => a - b)).toEqual(range(size));
      const neighbours = range(size, (i) => new Set(matrix.indices.subarray(matrix.starts[i], matrix.starts[i + 1])));
      let entries = 0;
      for (const pivot of order) {
        const clique = [...neighbours[pivot]];
        entries += clique.length;
        for (const i of clique) for (const j of clique) neighbours[i].add(j);
        for (const i of clique) neighbours[i].delete(pivot);
      }
      expect(nonzeros).toBe(entries);
    }
  });

  it('leaves no fill in a chain with dense rows', () => {
    const size = 20_000;
    const edges = range(size - 3).flatMap((i) => [
      [0, i + 2],
      [1, i + 2],
      [i + 2, i + 3],
    ]);
    const matrix = dominant(size, [...edges, [0, 1], [0, size - 1], [1, size - 1]]);
    expect(new SparseLdl(matrix).nonzeros).toBe((matrix.values.length + size) / 2);
  });

  it('fills a grid less than the bound for nested dissection (George, 1973)', () => {
    expect(new SparseLdl(grid(100)).nonzeros).toBeLessThan(((31 / 4) * 100 ** 2 * Math.log2(100)) / 2);
  });

  it('refuses a factor that would not fit', () => {
    const matrix = dominant(5000, randomEdges(new Random(2), 5000, 20_000));
    expect(() => new SparseLdl(matrix, { mostEntries: 100_000 })).toThrow(FactorTooLarge);
  });
});

describe('the factorization', () => {
  it('agrees with dense elimination and with the eigenvalues on random quasi-definite matrices', () => {
    const random = new Random(3);
    for (let trial = 0; trial < 40; trial++) {
      const size = 1 + 5 * trial;
      const edges = randomEdges(random, size, size * (1 + (trial % 6)));
      const matrix = dominant(size, edges, () => (random.uniform() < 0.4 ? -1 : 1));
      const b = range(size, () => random.normal());
      const factors = sparseLdl(matrix);
      expect(distance(factors.solve(b), solve(matrix.toDense(), b))).toBeLessThan(1e-13);
      const negative = eigh(matrix.toDense()).values.filter((value) => value < 0).length;
      expect(factors.inertia).toEqual({ positive: size - negative, negative, zero: 0 });
    }
  });

  it('is accurate without refinement through wide supernodes, and the same with either kernel', () => {
    const matrix = dominant(900, randomEdges(new Random(4), 900, 5000), (i) => (i % 3 ? 1 : -1));
    const x = range(900, Math.sin);
    const [simd, plain] = [true, false].map((allowed) => {
      allowWebAssembly(allowed);
      const ldl = new SparseLdl(matrix);
      ldl.factor(matrix.values);
      const out = matrix.times(x);
      ldl.solve(out, out, 0);
      return out;
    });
    expect(distance(simd, x)).toBeLessThan(1e-13);
    expect(plain).toEqual(simd);
  });

  it('solves a saddle-point system with a zero block, in any units', () => {
    const random = new Random(5);
    const a = dominant(30, randomEdges(random, 30, 50))
      .toDense()
      .toArray();
    const rows = range(10, (i) => range(30, (j) => (j === i || j === 3 * i + 1 ? 1 + random.uniform() : 0)));
    const whole = [
      ...a.map((row, j) => [...row, ...rows.map((r) => r[j])]),
      ...rows.map((r) => [...r, ...range(10, () => 0)]),
    ];
    const units = range(40, () => 10 ** (8 * random.uniform() - 4));
    const scaled = whole.map((row, i) => row.map((value, j) => value * units[i] * units[j]));
    const factors = sparseLdl(scaled);
    expect(factors.inertia).toEqual({ positive: 30, negative: 10, zero: 0 });
    const x = factors.solve(
      multiply(
        scaled,
        units.map((unit) => 1 / unit),
      ),
    );
    expect(
      distance(
        x.map((value, i) => value * units[i]),
        range(40, () => 1),
      ),
    ).toBeLessThan(1e-9);
  });

  it('reads either triangle, keeps a shift, and refines a regularization away', () => {
    const lower = { starts: new Int32Array([0, 1, 2]), indices: new Int32Array([0, 0]) };
    const upper = { starts: new Int32Array([0, 2, 2]), indices: new Int32Array([0, 1]) };
    for (const pattern of [lower, upper]) {
      const ldl = new SparseLdl(pattern);
      const inertia = ldl.factor([1, 3], { shift: [1, 0], signs: [1, -1], regularization: 1e-6 });
      expect(inertia).toEqual({ positive: 1, negative: 1, zero: 0 });
      const x = new Float64Array([8, 3]);
      expect(ldl.solve(x, x)).toBeLessThan(1e-15);
      expect(distance(x, [1, 2])).toBeLessThan(1e-14);
    }
  });

  it('can be stopped, and begun again', () => {
    const matrix = grid(120);
    const ldl = new SparseLdl(matrix, { shouldStop: () => true });
    expect(ldl.factor(matrix.values, { shouldStop: () => true })).toBeUndefined();
    expect(ldl.factor(matrix.values).positive).toBe(14_400);
    expect(ldl.factor(matrix.values, { shouldStop: () => true })).toBeUndefined();
    expect(ldl.factor(matrix.values).positive).toBe(14_400);
  });

  it('refuses what it cannot solve', () => {
    const singular = sparseLdl([
      [1, 2],
      [2, 4],
    ]);
    expect(singular.inertia).toEqual({ positive: 1, negative: 0, zero: 1 });
    expect(() => singular.solve([1, 0])).toThrow(LinearAlgebraError);
    expect(() =>
      sparseLdl([
        [1, 0],
        [2, 4],
      ]),
    ).toThrow(/symmetric, but a\[1\]\[0\] is 2 and a\[0\]\[1\] is 0/);
    expect(() => sparseLdl([[1, 2]])).toThrow(/square/);
    expect(() => sparseLdl([[NaN]])).toThrow(/a\[0\]\[0\] must be finite/);
  });
});
