// Ways to spread points over the box. All are randomized, so that no point of it, such as the centre, is favoured.
import { checkDenseSize } from '../core/dense-limit.ts';
import type { Random } from '../core/random.ts';
import { makeProbes, type Probe } from './probe.ts';
import type { Search } from './search.ts';

/** How points are spread over the box. */
export type Sampling = 'latin-hypercube' | 'halton' | 'sobol' | 'random';

export const samplings: readonly Sampling[] = ['latin-hypercube', 'halton', 'sobol', 'random'];

/** One coordinate of the point with a given index, from 0 to 1. */
type Axis = (index: number) => number;

const BITS = 30;
const LARGEST_TABLE = 1000;

/** Returns a function that gives the next `count` probes, not yet evaluated. A sequence goes on from call to call. */
export function sampler(search: Search, sampling: Sampling): (count: number) => Probe[] {
  const { size, random } = search;
  const sequence = sampling === 'halton' ? halton(size, random) : sampling === 'sobol' ? sobol(size, random) : [];
  let drawn = 0;
  return (count) => {
    checkDenseSize(count, size, 'The sample', 'Ask for fewer points.');
    const probes = makeProbes(count, size);
    for (let i = 0; i < size; i++) {
      const axis = sequence[i] ?? (sampling === 'random' ? () => random.uniform() : strata(count, random));
      for (let k = 0; k < count; k++) probes[k].x[i] = search.along(i, axis(drawn + k));
    }
    drawn += count;
    return probes;
  };
}

function permutation(count: number, random: Random): number[] {
  return random.shuffle(Array.from({ length: count }, (_, k) => k));
}

/** One point in each of `count` equal slices, in a random order. */
function strata(count: number, random: Random): Axis {
  const order = permutation(count, random);
  return (index) => (order[index % count] + random.uniform()) / count;
}

/** A random permutation of the digits of a prime base: for a large one, a linear map in place of a table. */
function scramble(base: number, random: Random): (digit: number) => number {
  if (base < LARGEST_TABLE) {
    const table = permutation(base, random);
    return (digit) => table[digit];
  }
  const [factor, shift] = [1 + random.integer(base - 1), random.integer(base)];
  return (digit) => (factor * digit + shift) % base;
}

/** The index's digits mirrored in the point, in a prime base for each axis, with each digit's values permuted. */
function halton(size: number, random: Random): Axis[] {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < size; candidate++) {
    if (primes.every((prime) => candidate % prime !== 0)) primes.push(candidate);
  }
  return primes.map((base) => {
    const digits = Array.from({ length: Math.ceil(BITS / Math.log2(base)) }, () => scramble(base, random));
    return (index) => {
      let [sum, weight, rest] = [0, 1, index];
      for (const digit of digits) {
        sum += digit(rest % base) * (weight /= base);
        rest = Math.floor(rest / base);
      }
      return sum;
    };
  });
}

/** Sobol's sequence, with random first direction numbers and a random digital shift. */
function sobol(size: number, random: Random): Axis[] {
  const polynomials = [1];
  for (let candidate = 3; polynomials.length < size; candidate += 2) {
    if (isPrimitive(candidate)) polynomials.push(candidate);
  }
  return polynomials.map((polynomial) => {
    const directions = directionNumbers(polynomial, random);
    const shift = random.integer(2 ** BITS);
    return (index) => {
      let word = shift;
      for (let bit = 0; index >> bit > 0; bit++) if ((index >> bit) & 1) word ^= directions[bit];
      return (word + 0.5) / 2 ** BITS;
    };
  });
}

function directionNumbers(polynomial: number, random: Random): number[] {
  const degree = 31 - Math.clz32(polynomial);
  const numbers: number[] = [];
  for (let k = 0; k < BITS; k++) {
    if (degree === 0) numbers.push(1);
    else if (k < degree) numbers.push(2 * random.integer(2 ** k) + 1);
    else {
      let next = numbers[k - degree];
      for (let j = 1; j <= degree; j++) if ((polynomial >> (degree - j)) & 1) next ^= numbers[k - j] << j;
      numbers.push(next);
    }
  }
  return numbers.map((number, k) => number << (BITS - 1 - k));
}

/** Whether the powers of x run through every nonzero remainder of a polynomial over GF(2), given by its bits. */
function isPrimitive(polynomial: number): boolean {
  const top = 1 << (31 - Math.clz32(polynomial));
  let [power, order] = [1, 0];
  do {
    power <<= 1;
    if (power & top) power ^= polynomial;
    order++;
  } while (power !== 1);
  return order === top - 1;
}
