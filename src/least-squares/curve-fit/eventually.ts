import type { Eventual } from './curve.ts';

/** Code that yields each pass of a model, and is resumed with its values. */
export type Passes<Value> = Generator<Eventual<Float64Array>, Value, Float64Array>;

/** Runs such code at once, or from the first promise on asynchronously. */
export function eventually<Value>(passes: Passes<Value>, reply?: Float64Array): Eventual<Value> {
  for (let step = passes.next(reply as Float64Array); ; step = passes.next(step.value)) {
    if (step.done) return step.value;
    if (step.value instanceof Promise) return step.value.then((values) => eventually(passes, values));
  }
}
