import { linearSumAssignment, quadraticAssignment } from 'nadir/lp';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random.ts';
import { arrangements, list } from './programs.js';

const table = (rows, columns, make) => list(rows, (i) => list(columns, (j) => make(i, j)));

describe('linearSumAssignment', () => {
  test('agrees with enumeration, for any shape, with ties and forbidden pairs', () => {
    for (let seed = 0; seed < 400; seed++) {
      const random = new Random(seed);
      const [rows, columns, sign] = [1 + random.integer(5), 1 + random.integer(5), seed % 2 ? -1 : 1];
      const cost = table(rows, columns, () => (random.uniform() < 0.3 ? sign * Infinity : random.integer(9) - 4));
      const at = (short, long) => sign * (rows <= columns ? cost[short][long] : cost[long][short]);
      const sums = arrangements(Math.min(rows, columns), Math.max(rows, columns)).map((choice) =>
        choice.reduce((sum, long, short) => sum + at(short, long), 0),
      );
      const result = linearSumAssignment(cost, { maximize: sign < 0 });
      expect(result.status).toBe(Math.min(...sums) === Infinity ? 'infeasible' : 'converged');
      expect(result.rows.reduce((sum, row, k) => sum + cost[row][result.columns[k]], 0)).toBe(result.value);
      expect(new Set(result.columns).size).toBe(result.rows.length);
      if (result.success) expect(sign * result.value + 0).toBe(Math.min(...sums));
    }
  });

  test('takes a huge cost as it takes a forbidden pair', () => {
    for (let seed = 0; seed < 200; seed++) {
      const random = new Random(seed);
      const cost = table(12, 12, (i, j) => (i !== j && random.uniform() < 0.8 ? Infinity : random.uniform()));
      const huge = cost.map((row) => row.map((entry) => Math.min(entry, 1e30)));
      expect(linearSumAssignment(huge).columns).toEqual(linearSumAssignment(cost).columns);
    }
  });

  test.each([1e-300, 1, 1e304])('pairs the large with the small in a table of products, in units of %d', (unit) => {
    const { columns } = linearSumAssignment(table(100, 100, (i, j) => i * j * unit));
    expect(columns).toEqual(list(100, (i) => 99 - i));
  });

  test('takes forbidden pairs as a list, and leaves its input alone', () => {
    const cost = table(2, 2, (i, j) => Number(i !== j));
    expect(linearSumAssignment(cost, { forbidden: [[0, 0]] })).toMatchObject({ columns: [1, 0], value: 2 });
    expect(cost[0][0]).toBe(0);
    const blocked = linearSumAssignment(cost, { forbidden: list(2, (j) => [1, j]) });
    expect(blocked.message).toMatch(/only 1 of the 2 rows.*row 1/);
  });

  test('assigns nothing in an empty matrix, and stops at a limit', () => {
    expect(linearSumAssignment([])).toMatchObject({ success: true, rows: [], columns: [], value: 0 });
    const cost = table(5, 6, (i, j) => i * j);
    expect(linearSumAssignment(cost, { maxIterations: 2 })).toMatchObject({ status: 'max-iterations', rows: [0, 1] });
  });

  test('refuses costs that are not numbers', () => {
    expect(() => linearSumAssignment([[1, NaN]])).toThrow(/cost\[0\]\[1\] is NaN/);
    expect(() => linearSumAssignment([[Infinity]], { maximize: true })).toThrow(/-Infinity to forbid/);
    expect(() => linearSumAssignment([[1]], { forbidden: [[0, 1]] })).toThrow(/forbidden\[0\]\[1\]/);
  });
});

describe('quadraticAssignment', () => {
  const valueOf = (a, b, p) =>
    a.reduce((sum, row, i) => row.reduce((s, entry, j) => s + entry * b[p[i]][p[j]], sum), 0);
  const randomPair = (size, seed) => {
    const random = new Random(seed);
    return list(2, () => table(size, size, () => random.integer(20)));
  };

  test.each([{}, { method: 'faq' }, { method: 'faq', shuffle: true, start: 'randomized' }])(
    'recovers the relabelling of a weighted graph with %j',
    (options) => {
      const [b] = randomPair(30, 1);
      const hidden = new Random(2).shuffle(list(30, (i) => i));
      const a = table(30, 30, (i, j) => 1e-9 * b[hidden[i]][hidden[j]]);
      const partialMatch = list(3, (i) => [i, hidden[i]]);
      const result = quadraticAssignment(a, b, { ...options, maximize: true, partialMatch });
      expect(result).toMatchObject({ success: true, columns: hidden });
    },
  );

  test.each([undefined, '2opt'])('with method %s, ends where no exchange of free nodes helps', (method) => {
    for (let seed = 0; seed < 20; seed++) {
      const [a, b] = randomPair(7, seed);
      const { columns, value } = quadraticAssignment(a, b, { method, seed, partialMatch: [[0, 4]] });
      expect([columns[0], columns.toSorted(), value]).toEqual([4, list(7, (i) => i), valueOf(a, b, columns)]);
      for (const [i, j] of arrangements(2, 7).filter((pair) => !pair.includes(0))) {
        expect(valueOf(a, b, columns.with(i, columns[j]).with(j, columns[i]))).toBeGreaterThanOrEqual(value);
      }
    }
  });

  test.each([{ method: '2opt' }, { start: 'randomized' }])('agrees with enumeration over 30 seeds of %j', (options) => {
    for (let problem = 0; problem < 5; problem++) {
      const [a, b] = randomPair(5, problem);
      const found = list(30, (seed) => quadraticAssignment(a, b, { ...options, seed }).value);
      expect(Math.min(...found)).toBe(Math.min(...arrangements(5, 5).map((p) => valueOf(a, b, p))));
    }
  });

  test('starts from a guess or a given matrix, and takes a whole match', () => {
    const [a, b] = randomPair(4, 0);
    const columns = [2, 0, 3, 1];
    const pairs = [...columns.entries()];
    const start = table(4, 4, (i, j) => Number(j === columns[i]));
    for (const options of [
      { method: '2opt', partialGuess: pairs, maxIterations: 0 },
      { start, shuffle: true, maxIterations: 0 },
      { partialMatch: pairs },
    ]) {
      expect(quadraticAssignment(a, b, options)).toMatchObject({ columns, value: valueOf(a, b, columns) });
    }
  });

  test('can be watched and stopped', () => {
    const states = [];
    const result = quadraticAssignment(...randomPair(20, 0), { callback: (state) => states.push(state) === 2 });
    expect(result).toMatchObject({ status: 'stopped', iterations: 2, columns: states[1].columns });
  });

  test('refuses what is wrong', () => {
    const [a, b] = randomPair(3, 0);
    expect(() => quadraticAssignment(a, [[1]])).toThrow(/b must be 3 × 3/);
    expect(() => quadraticAssignment(a, b, { partialMatch: list(2, (i) => [i, 0]) })).toThrow(/pairs a node twice/);
    expect(() => quadraticAssignment(a, b, { start: a })).toThrow(/sum to 1/);
    expect(() => quadraticAssignment(a, b, { method: '2opt', shuffle: true })).toThrow(/Unknown option "shuffle"/);
  });
});
