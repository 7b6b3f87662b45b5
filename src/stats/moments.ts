import { norm } from '../linalg/vector.ts';

/** The mean, corrected by a second pass so that a large offset costs no digits. Equal values give exactly theirs. */
export function meanOf(values: Float64Array, weights?: Float64Array): number {
  let mean = 0;
  for (let pass = 0; pass < 2; pass++) {
    let sum = 0;
    let total = 0;
    for (let i = 0; i < values.length; i++) {
      const weight = weights ? weights[i] : 1;
      sum += weight * (values[i] - mean);
      total += weight;
    }
    mean += sum / total;
  }
  return mean;
}

/** The root of the mean squared distance from `centre`. */
export function spreadAbout(values: Float64Array, centre: number): number {
  return norm(values.map((value) => value - centre)) / Math.sqrt(values.length);
}
