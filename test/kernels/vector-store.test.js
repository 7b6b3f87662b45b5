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
  return [...products, ...target];
}

test.each([2000, 2001, 2003])(
  'SIMD passes over vectors of length %i agree with plain loops to the last bit',
  (size) => {
    const store = vectorStore(size, 11);
    expect(store.constructor).not.toBe(VectorStore);
    expect(productsAndSum(store, 10)).toEqual(productsAndSum(new VectorStore(size), 10));
  },
);
