// The searches of `elementwise`, for one element. The rules of growth and of termination are those of SciPy's manual.
import { EPSILON } from '../../core/numbers.ts';
import { ParabolicSearch } from '../../minimize/scalar/parabolic.ts';
import { Chandrupatla } from '../../roots/scalar/bracketing/chandrupatla.ts';
import { STATUS, type Search } from './lockstep.ts';

type Curve = (x: number) => number;

/** Absolute and relative tolerances on the point and on the function's value. */
export type Tolerances = Record<'xatol' | 'xrtol' | 'fatol' | 'frtol', number>;

/** A pole or a jump, which SciPy reports as a root, has the status of a value that is not finite. */
const VERDICTS = { converged: 0, 'no-bracket': -1, 'not-finite': -3, discontinuity: -3 };

export function* findRoot(f: Curve, a: number, b: number, { xatol, xrtol, fatol, frtol }: Tolerances): Search {
  const [aValue, bValue] = [f(a), f(b)];
  const ftol = fatol + (frtol * Math.min(Math.abs(aValue), Math.abs(bValue)) || 0);
  const search = new Chandrupatla({ xtol: xatol, rtol: xrtol, ftol }).start(a, aValue, b, bValue);
  for (; ; search.tell(f(search.trial))) {
    const { x, value, far, farValue, verdict } = search;
    const status = !Number.isFinite(a - b) ? STATUS.notFinite : verdict ? VERDICTS[verdict] : STATUS.running;
    const [bracket, f_bracket] =
      x < far
        ? [
            [x, far],
            [value, farValue],
          ]
        : [
            [far, x],
            [farValue, value],
          ];
    yield { status, x: status < 0 ? NaN : x, f_x: status < 0 ? NaN : value, bracket, f_bracket };
  }
}

export function* findMinimum(f: Curve, points: number[], { xatol, xrtol, fatol, frtol }: Tolerances): Search {
  const sorted = points.toSorted((a, b) => a - b);
  const [[low, x, high], [lowValue, value, highValue]] = [sorted, sorted.map((point) => f(point))];
  const search = new ParabolicSearch({ low, lowValue, x, value, high, highValue });
  const isValid =
    low < x && x < high && Math.min(lowValue, highValue) >= value && Math.max(lowValue, highValue) > value;
  for (let isFinite = [...sorted, lowValue, value, highValue].every(Number.isFinite); ;) {
    const tolerance = Math.max(xatol + xrtol * Math.abs(search.x), 2 * EPSILON * Math.abs(search.x), Number.MIN_VALUE);
    const depth = (search.lowValue - search.value + (search.highValue - search.value)) / 2;
    const isMet = search.isWithin(tolerance) || depth <= fatol + frtol * Math.abs(search.value);
    const status = !isFinite ? STATUS.notFinite : !isValid ? STATUS.invalid : isMet ? STATUS.converged : STATUS.running;
    yield {
      status,
      x: status < 0 ? NaN : search.x,
      f_x: status < 0 ? NaN : search.value,
      bracket: [search.low, search.x, search.high],
      f_bracket: [search.lowValue, search.value, search.highValue],
    };
    const trial = search.ask(tolerance);
    const trialValue = f(trial);
    isFinite = Number.isFinite(trialValue);
    if (isFinite) search.tell(trial, trialValue);
  }
}

/** Each end moves away from the other's first place by `factor`, or towards its limit by that factor. */
export function* bracketRoot(f: Curve, starts: number[], limits: number[], factor: number): Search {
  const values = starts.map((x) => f(x));
  const isPlaced = limits[0] <= starts[0] && starts[0] < starts[1] && starts[1] <= limits[1];
  const ends = starts.map((x, k) => ({ x, value: values[k], last: starts[1 - k], lastValue: values[1 - k], stop: 0 }));
  for (;;) {
    const width = (end: (typeof ends)[number]): number => Math.abs(end.x - end.last);
    const changes = ends.filter(({ value, lastValue }) => Math.sign(value) * Math.sign(lastValue) <= 0);
    const [found] = changes.toSorted((a, b) => width(a) - width(b));
    ends.forEach((end, k) => {
      end.stop = !Number.isFinite(end.x + end.value) ? STATUS.notFinite : end.x === limits[k] ? STATUS.invalid : 0;
    });
    const failure = ends.every(({ stop }) => stop) ? Math.max(ends[0].stop, ends[1].stop) : STATUS.running;
    const pair = found ? [found, { x: found.last, value: found.lastValue }].sort((a, b) => a.x - b.x) : ends;
    const status = !isPlaced ? STATUS.misplaced : found && Number.isFinite(found.x) ? STATUS.converged : failure;
    yield { status, bracket: pair.map(({ x }) => x), f_bracket: pair.map(({ value }) => value) };
    ends.forEach((end, k) => {
      if (end.stop) return;
      const x = grown(end.x, starts[1 - k], limits[k], factor);
      Object.assign(end, { x, value: f(x), last: end.x, lastValue: end.value });
    });
  }
}

/** The downhill end moves away from its first place by steps that grow by `factor`, or towards its limit. */
export function* bracketMinimum(f: Curve, starts: number[], limits: number[], factor: number): Search {
  const isPlaced = limits[0] <= starts[0] && starts[0] < starts[1] && starts[1] < starts[2] && starts[2] <= limits[1];
  const values = starts.map((x) => f(x));
  const isLeftward = values[0] < values[2];
  const downhill = (triple: number[]): number[] => (isLeftward ? triple.toReversed() : triple);
  const limit = limits[isLeftward ? 0 : 1];
  let [points, heights] = [downhill(starts), downhill(values)];
  const origin = points[2];
  for (let step = points[2] - points[1]; ;) {
    const [behind, middle, ahead] = heights;
    let status = points[2] === limit ? STATUS.invalid : STATUS.running;
    if (![...points, ...heights].every(Number.isFinite)) status = STATUS.notFinite;
    else if (Math.min(behind, ahead) >= middle && Math.max(behind, ahead) > middle) status = STATUS.converged;
    yield { status: isPlaced ? status : STATUS.misplaced, bracket: downhill(points), f_bracket: downhill(heights) };
    step *= factor;
    const next = Number.isFinite(limit) ? grown(points[2], NaN, limit, factor) : origin + step;
    [points, heights] = [
      [points[1], points[2], next],
      [middle, ahead, f(next)],
    ];
  }
}

/** A step that rounding leaves in place goes to the limit. */
function grown(x: number, origin: number, limit: number, factor: number): number {
  if (!Number.isFinite(limit)) return origin + factor * (x - origin);
  const next = limit + (x - limit) / factor;
  return next === x ? limit : next;
}
