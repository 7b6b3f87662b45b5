import { Matrix } from './matrix.ts';

/** The indices of `values`, from the least value to the greatest. */
export function risingOrder(values: Float64Array): number[] {
  const order: number[] = [];
  for (let i = 0; i < values.length; i++) {
    let place = i;
    for (; place > 0 && values[order[place - 1]] > values[i]; place--) order[place] = order[place - 1];
    order[place] = i;
  }
  return order;
}

/** The values in the given order, each divided by `divisor`. */
export function valuesInOrder(values: Float64Array, order: readonly number[], divisor: number): Float64Array {
  const out = new Float64Array(order.length);
  for (let i = 0; i < order.length; i++) out[i] = values[order[i]] / divisor;
  return out;
}

/** A matrix whose columns are vectors of `size` entries, stored one after another, in the given order. */
export function columnsInOrder(vectors: Float64Array, size: number, order: readonly number[]): Matrix {
  const out = new Matrix(size, order.length);
  for (let j = 0; j < order.length; j++) for (let i = 0; i < size; i++) out.set(i, j, vectors[order[j] * size + i]);
  return out;
}
