// Two places where a sign change can hide from a row of samples: in a dip between them, and at the edge of the domain.
import { EPSILON } from '../../core/numbers.ts';
import type { Task } from '../../core/protocol.ts';
import { BrentSearch } from '../../parts/interval/brent-search.ts';
import type { Curve, Sample } from '../../parts/interval/curve.ts';

/** Two samples between which f changes sign, or of which the second is 0. */
export type SignChange = readonly [Sample, Sample];

const MOST_PROBES = 100;

export function differInSign(a: Sample, b: Sample): boolean {
  return Math.sign(a.value) * Math.sign(b.value) < 0;
}

/** Whether three samples in a row have one sign, and the middle one is nearest to zero. */
export function isDip(a: Sample, middle: Sample, b: Sample): boolean {
  const least = Math.min(a.value / middle.value, b.value / middle.value);
  return middle.value !== 0 && least >= 1 && a.value / middle.value + b.value / middle.value > 2 + 1e-9;
}

/** Minimizes |f| in a dip. Returns the first sample that reaches or crosses zero, or else the nearest to it. */
export function* descendDip(curve: Curve, a: Sample, middle: Sample, b: Sample): Task<Sample> {
  const sign = Math.sign(middle.value);
  const [low, high] = a.x < b.x ? [a, b] : [b, a];
  const search = new BrentSearch({
    low: low.x,
    lowValue: sign * low.value,
    x: middle.x,
    value: sign * middle.value,
    high: high.x,
    highValue: sign * high.value,
  });
  for (let probe = 0; probe < MOST_PROBES && search.value > 0; probe++) {
    const tolerance = 2 * EPSILON * Math.abs(search.x) + Number.MIN_VALUE;
    const hasFloor = probe > 2 && Math.max(search.lowValue, search.highValue) < 1.01 * search.value;
    if (hasFloor || search.isWithin(tolerance)) break;
    // No relative tolerance is ever met at 0, so a dip that still holds it after a while is tried there.
    const triesZero = probe > 8 && search.low < 0 && search.high > 0 && search.x !== 0;
    const trial = triesZero ? 0 : search.ask(Math.max(tolerance, 1e-4 * (search.high - search.low)));
    const value = sign * (yield curve.at(trial));
    search.tell(trial, Number.isNaN(value) ? Infinity : value);
  }
  return { x: search.x, value: sign * search.value };
}

/** Closes in on where f turns NaN, on the way from `inside` to `outside`, until f reaches or crosses zero. */
export function* approachEdge(curve: Curve, inside: Sample, outside: number): Task<SignChange | undefined> {
  for (let probe = 0; probe < MOST_PROBES; probe++) {
    // Domains often end at 0, which halving would never reach.
    const x = Math.sign(inside.x) * Math.sign(outside) < 0 ? 0 : inside.x / 2 + outside / 2;
    if (x === inside.x || x === outside) break;
    const sample = { x, value: yield curve.at(x) };
    if (sample.value === 0 || differInSign(inside, sample)) return [inside, sample];
    if (Number.isNaN(sample.value)) outside = x;
    else inside = sample;
  }
  return undefined;
}
