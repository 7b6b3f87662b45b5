// The start of a sum, found stagewise: each term is fitted to what the others leave, and then all together. Only the
// parameters that are not linear are guessed; linear least squares gives the rest.
import type { StartRequest } from '../core/model-traits.ts';
import { clamp } from '../core/numbers.ts';
import { formula, type Formula } from '../formula/index.ts';
import { combine } from '../least-squares/curve-fit/linear-part.ts';
import { curveFit } from '../least-squares/index.ts';
import { maxNorm } from '../linalg/vector.ts';
import { takeSample, type WeightedSample } from './sample.ts';
import { conventional, type Part } from './sum.ts';

/** A term's guesses are cut into this many runs, and the best of each is refined. */
const RUNS = 4;
/** How often, at most, each term is taken out and placed afresh. */
const SWEEPS = 2;
const SHORT_FIT = { method: 'lm', maxIterations: 40, ftol: 1e-6, verify: false } as const;

/** Some of the terms, with values for their parameters. */
interface Trial {
  parts: readonly Part[];
  values: Float64Array;
  misfit: number;
}

/** `formulas` keeps the partial sums that have been parsed, from one fit to the next. */
export function findStart(
  parts: readonly Part[],
  request: StartRequest,
  formulas: Map<string, Formula>,
): Float64Array | undefined {
  const negative = parts.some(({ term }) => term.needsPositiveX) ? request.x.find((value) => value < 0) : undefined;
  if (negative !== undefined) {
    throw new RangeError(
      `The model takes a power or a logarithm of x, but x holds ${negative}. For logarithms of doses, use logistic-step.`,
    );
  }
  const found = new Stages(parts, request, formulas).run();
  if (!found) return undefined;
  const plain = conventional(parts, found);
  return plain.every((value, j) => value >= request.lower[j] && value <= request.upper[j]) ? plain : found;
}

class Stages {
  private readonly parts: readonly Part[];
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly sample: WeightedSample;
  private readonly formulas: Map<string, Formula>;
  /** The weighted columns of each term's linear parameters, at the values that it last had. */
  private readonly bases = new Map<Part, { key: string; columns: Float64Array[] }>();

  constructor(parts: readonly Part[], request: StartRequest, formulas: Map<string, Formula>) {
    this.parts = parts;
    this.lower = request.lower;
    this.upper = request.upper;
    this.formulas = formulas;
    this.sample = takeSample(
      request,
      parts.some((part) => part.term.oscillates),
    );
  }

  run(): Float64Array | undefined {
    const { parts, lower, upper } = this;
    // Backgrounds go before what stands on them, and terms that the caller has placed before those that are free.
    const isPlaced = (part: Part): boolean =>
      part.parameters.some((_, j) => lower[part.first + j] === upper[part.first + j]);
    const stage = (part: Part): number =>
      isPlaced(part) ? 0 : part.term.derived?.area || part.term.oscillates ? 2 : 1;
    const searched = parts.filter((part) => part.term.guesses).sort((a, b) => stage(a) - stage(b));
    let best: Trial | undefined = this.complete(
      parts.filter((part) => !part.term.guesses),
      new Float64Array(lower.length),
    );
    for (const part of searched) best &&= this.add(best, part);
    if (!best || best.misfit === Infinity) return undefined;

    for (let sweep = 0; searched.length > 1 && sweep < SWEEPS; sweep++) {
      const before = best.misfit;
      for (const part of searched) {
        const others: Trial = this.complete(
          best.parts.filter((other) => other !== part),
          best.values,
        );
        const again = this.add(this.refine(others), part);
        if (again && again.misfit < best.misfit) best = again;
      }
      if (best.misfit > 0.999 * before) break;
    }
    return best.values;
  }

  /** The best fit that is found with one more term. */
  private add(trial: Trial, part: Part): Trial | undefined {
    const parts = [...trial.parts, part].sort((a, b) => a.first - b.first);
    const guesses = part.term.guesses?.({ ...this.sample, y: this.residuals(trial) }) ?? [];
    const tried = guesses.map((guess) => {
      const values = trial.values.slice();
      part.write(guess, values);
      return this.complete(parts, values);
    });
    const edge = (run: number): number => Math.ceil((run * tried.length) / RUNS);
    const starts = Array.from({ length: RUNS }, (_, run) => lowest(tried.slice(edge(run), edge(run + 1))));

    // One term may have been fitted to two features, which no guess beside it would undo.
    const splits = trial.parts.flatMap((twin) => {
      const halves = twin.term === part.term && part.term.split?.(twin.read(trial.values));
      if (!halves) return [];
      const values = trial.values.slice();
      twin.write(halves[0], values);
      part.write(halves[1], values);
      return this.complete(parts, values);
    });
    starts.push(...splits.sort((a, b) => a.misfit - b.misfit).slice(0, 3));
    return lowest(starts.flatMap((start) => (start && start.misfit < Infinity ? this.refine(start) : [])));
  }

  /** The trial with the best linear parameters for these values of the others. */
  private complete(parts: readonly Part[], given: Float64Array): Trial {
    const { lower, upper, sample } = this;
    const values = given.map((value, j) => clamp(value, lower[j], upper[j]));
    const target = sample.y.map((value, i) => value * sample.weights[i]);
    const free: { index: number; column: Float64Array; size: number }[] = [];
    for (const part of parts) {
      this.basis(part, values).forEach((column, k) => {
        const index = part.indexOf(part.term.linear[k]);
        if (lower[index] < upper[index]) free.push({ index, column, size: maxNorm(column) || 1 });
        else for (let i = 0; i < target.length; i++) target[i] -= values[index] * column[i];
      });
    }
    const rows = target.length;
    const columns = new Float64Array(free.length * rows);
    free.forEach(({ column, size }, k) => {
      for (let i = 0; i < rows; i++) columns[k * rows + i] = column[i] / size;
    });
    const limits = free.map(({ index, size }) => [lower[index] * size, upper[index] * size]);
    const { factors, misfit } = combine(columns, target, limits);
    free.forEach(({ index, size }, k) => (values[index] = clamp(factors[k] / size, lower[index], upper[index])));
    return { parts, values, misfit: values.every(Number.isFinite) ? misfit : Infinity };
  }

  private basis(part: Part, values: Float64Array): Float64Array[] {
    const { x, weights } = this.sample;
    const own = values.slice(part.first, part.first + part.term.parameters.length);
    const linear = part.term.linear.map((name) => part.indexOf(name) - part.first);
    for (const j of linear) own[j] = 0;
    const key = own.join();
    const known = this.bases.get(part);
    if (known?.key === key) return known.columns;
    const rows = this.parse([part]).bindRows({
      parameters: part.parameters,
      columns: new Map([['x', x]]),
      rows: x.length,
    });
    const columns = linear.map((j) => {
      const column = new Float64Array(x.length);
      rows.values(own.with(j, 1), column);
      for (let i = 0; i < column.length; i++) column[i] *= weights[i];
      return column;
    });
    this.bases.set(part, { key, columns });
    return columns;
  }

  private residuals({ parts, values }: Trial): Float64Array {
    const { y, weights } = this.sample;
    const left = y.slice();
    for (const part of parts) {
      this.basis(part, values).forEach((column, k) => {
        const factor = values[part.indexOf(part.term.linear[k])];
        for (let i = 0; i < left.length; i++) left[i] -= (factor * column[i]) / weights[i];
      });
    }
    return left;
  }

  /** A short fit of all the trial's parameters. */
  private refine(trial: Trial): Trial {
    const { parts } = trial;
    const { x, y, weights } = this.sample;
    if (trial.misfit === Infinity) return trial;
    const entries = parts.flatMap((part) => part.parameters.map((name, j) => [name, part.first + j] as const));
    const { params, chiSquare } = curveFit(this.parse(parts), { x }, y, {
      ...SHORT_FIT,
      start: Object.fromEntries(entries.map(([name, j]) => [name, trial.values[j]])),
      bounds: Object.fromEntries(entries.map(([name, j]) => [name, [this.lower[j], this.upper[j]]])),
      sigma: weights.map((weight) => 1 / weight),
    });
    const values = trial.values.slice();
    for (const [name, j] of entries) values[j] = params[name];
    return Math.sqrt(chiSquare) < trial.misfit ? { parts, values, misfit: Math.sqrt(chiSquare) } : trial;
  }

  private parse(parts: readonly Part[]): Formula {
    const text = parts.map((part) => part.text).join(' + ');
    const parsed = this.formulas.get(text) ?? formula(text);
    this.formulas.set(text, parsed);
    return parsed;
  }
}

function lowest(trials: readonly Trial[]): Trial | undefined {
  return trials.reduce<Trial | undefined>(
    (best, trial) => (trial.misfit < (best?.misfit ?? Infinity) ? trial : best),
    undefined,
  );
}
