import { expect, test } from 'vitest';
import { vectorStore, VectorStore } from '../../src/kernels/vector-store.ts';

function productsAndSum(store, count) {
  const fill = (vector, k) =>
    Object.assign(
      vector,
      vector.map((_, i) => Math.sin(i * (k + 1))),
    );
  const vectors = Array.from({ length: count }, (_, k) => fill(store.create(), k));
  const target = fill(store.create(), 0.5);
  const products = new Float64Array(count);
  store.dots(vectors, count, target, products);
  store.combine(vectors, count, products, target);
  store.subtract(target, vectors[1], target);
  store.multiply(3, target, vectors[2], target);
  store.addSquares(vectors[3], target);
  store.divide(0.3, vectors[4], target, target);
  store.keepWhere(target, vectors[5].fill(0, 7, 100), target);
  store.sum(target, 0.7, vectors[6], target);
  const sides = { lower: store.create().fill(-0.5), upper: store.create().fill(0.5).fill(Infinity, 3, 9) };
  const [point, step, mask] = [vectors[7], vectors[8], store.create()];
  store.clamp(point, sides);
  const held = store.markFree(point, step, sides, mask);
  const fused = [mask, undefined].map((some) => store.addThenDot(0.3, vectors[9], step, some, vectors[0]));
  const room = store.room(point.fill(0.1), step.fill(0, 0, 5).fill(99, -1), sides);
  return [...products, ...target, ...mask, ...step, ...fused, held, room];
}

test.each([2000, 2001, 2002, 2003])(
  'SIMD passes over vectors of length %i agree with plain loops to the last bit',
  (size) => {
    const store = vectorStore(size, 14);
    expect(store.constructor).not.toBe(VectorStore);
    expect(productsAndSum(store, 10)).toEqual(productsAndSum(new VectorStore(size), 10));
  },
);
