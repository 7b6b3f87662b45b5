// Where a sinusoid is likely: the peaks of Schuster's periodogram, which needs no even spacing.

/** Frequencies are tried this many times more finely than the span of the data resolves them. */
const OVERSAMPLING = 5;
/** The most products of a row and a frequency. */
const MOST_WORK = 1e7;

/** How a parameter may stand for an angular frequency ω, as factor·ω^power: itself, cycles, a period, or 1/ω. */
export const FREQUENCY_FORMS = [
  [1, 1],
  [0.5 / Math.PI, 1],
  [2 * Math.PI, -1],
  [1, -1],
];

/** sin(frequency·x + phase), with the frequency in radians. */
export interface Wave {
  frequency: number;
  phase: number;
}

/** The usual step between neighbouring values: the lower quartile, so that gaps in a record do not count. */
export function samplingStep(x: Float64Array): number {
  const sorted = x.toSorted();
  const steps = sorted.map((value, i) => value - sorted[i - 1]).filter((step) => step > 0);
  return steps.sort()[steps.length >> 2];
}

/** The strongest waves in `y` up to the Nyquist frequency of `step`, strongest first. */
export function strongestWaves(x: Float64Array, y: Float64Array, step: number, count: number): Wave[] {
  const low = Math.min(...x);
  const spacing = (2 * Math.PI) / (OVERSAMPLING * (Math.max(...x) - low));
  const size = Math.floor(Math.min(Math.PI / step / spacing, MOST_WORK / x.length)) + 1 || 0;
  const [cosines, sines] = [new Float64Array(size), new Float64Array(size)];
  const mean = y.reduce((sum, value) => sum + value) / y.length;
  for (let i = 0; i < x.length; i++) {
    const turnRe = Math.cos(spacing * (x[i] - low));
    const turnIm = Math.sin(spacing * (x[i] - low));
    for (let k = 0, re = y[i] - mean, im = 0; k < size; k++) {
      cosines[k] += re;
      sines[k] += im;
      const next = re * turnRe - im * turnIm;
      im = re * turnIm + im * turnRe;
      re = next;
    }
  }
  const heights = cosines.map((cosine, k) => Math.hypot(cosine, sines[k]));
  return [...heights.keys()]
    .filter((k) => heights[k] > heights[k - 1] && !(heights[k] < heights[k + 1]))
    .sort((a, b) => heights[b] - heights[a])
    .slice(0, count)
    .map((k) => ({ frequency: k * spacing, phase: Math.atan2(cosines[k], sines[k]) - k * spacing * low }));
}
