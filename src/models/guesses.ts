// Grids of trial values. All are measured on the data, so that a start does not depend on units.
import { strongestWaves } from '../least-squares/curve-fit/periodogram.ts';
import type { Sample, Values } from './term.ts';

/** Every combination of the values, with the first name changing most slowly. */
export function grid(axes: Readonly<Record<string, readonly number[]>>): Values[] {
  return Object.entries(axes).reduce<Values[]>(
    (points, [name, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
}

function geometric(from: number, to: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => from * (to / from) ** (i / (count - 1)));
}

export function eitherSign(values: readonly number[]): number[] {
  return [...values.map((value) => -value).reverse(), ...values];
}

/** Distances along x, from less than the first step to several spans. */
export function lengths({ x, low, span, step }: Sample, count = 16): number[] {
  const first = (x.find((value) => value > low) ?? low + step) - low;
  return geometric(Math.min(first, step) / 2, 5 * span, count);
}

export function rates(sample: Sample, count?: number): number[] {
  return lengths(sample, count).map((length) => 1 / length);
}

/** Values of x, with as many rows between each and the next. */
export function places({ x }: Sample, count = 12): number[] {
  return Array.from({ length: count }, (_, i) => x[Math.round((i * (x.length - 1)) / (count - 1))]);
}

/** Values evenly spread in the logarithm, over the positive values of x and a little beyond. */
export function doses({ x }: Sample, count = 14): number[] {
  const least = x.find((value) => value > 0);
  return least === undefined ? [] : geometric(least / 2, 3 * x[x.length - 1], count);
}

/** Rates for a curve that rises or falls once within the data. */
export function steepnesses({ span }: Sample): number[] {
  return eitherSign([2, 6, 20, 80].map((factor) => factor / span));
}

/**
 * Where y stands out from its surroundings, at each scale: the rows at which the mean of a window exceeds that of its
 * two neighbours by most, and by least. `width` is half that of the window.
 */
export function bumps({ x, y, step }: Sample): { center: number; width: number }[] {
  const rows = x.length;
  const sums = new Float64Array(rows + 1);
  for (let i = 0; i < rows; i++) sums[i + 1] = sums[i] + y[i];
  const inside = (row: number): number => Math.max(0, Math.min(rows, row));
  const total = (from: number, to: number): number => sums[inside(to)] - sums[inside(from)];
  const found = [];
  for (let reach = 1; reach < rows / 2 + 1; reach = Math.ceil(1.6 * reach)) {
    const contrast = y.map((_, i) => {
      const window = (half: number): number =>
        total(i - half + 1, i + half) / (inside(i + half) - inside(i - half + 1));
      return window(reach) - window(3 * reach);
    });
    for (const sign of [1, 1, -1]) {
      let row = 0;
      for (let i = 1; i < rows; i++) if (sign * contrast[i] > sign * contrast[row]) row = i;
      const width = (x[Math.min(row + reach, rows - 1)] - x[Math.max(row - reach, 0)]) / 2;
      found.push({ center: x[row], width: Math.max(width, step) });
      contrast.fill(0, inside(row - reach), inside(row + reach + 1));
    }
  }
  return found;
}

/** The periods and phases of the periodogram's peaks, and of waves too long for it to resolve. */
export function waves({ x, y, low, span, step }: Sample): Values[] {
  // The periodogram's work is limited, so on a long record it reaches higher frequencies with fewer rows.
  const thin = (values: Float64Array): Float64Array => values.filter((_, i) => i % 8 === 0);
  const higher = span / step > 2 * x.length && x.length > 1000 ? strongestWaves(thin(x), thin(y), step, 3) : [];
  const seen = [...strongestWaves(x, y, step, 6), ...higher].map(({ frequency, phase }) => ({
    period: (2 * Math.PI) / frequency,
    phase,
  }));
  const long = grid({ period: [span, 2.5 * span], phase: [0, 0.8, 1.6, 2.4] });
  return [...seen, ...long.map(({ period, phase }) => ({ period, phase: phase - (2 * Math.PI * low) / period }))];
}
