// Finds which outputs depend on which variables by group testing (Kautz and Singleton, 1964). Each round deals the
// variables into groups and moves one group a call. An output depends on a variable only if it changed with that
// variable's group in every round. The first rounds spell out the variable's number, and the rest weed out coincidences.
import { checkpoint } from '../core/checkpoint.ts';
import type { Sampled } from '../core/objective.ts';
import type { Task } from '../core/protocol.ts';
import type { Random } from '../core/random.ts';
import { SparseMatrix } from '../linalg/sparse/matrix.ts';
import { allFinite, allocate, copy } from '../linalg/vector.ts';
import { callsPerBatch } from './sparse-differences.ts';
import { probePosition } from './step-scales.ts';

const FEWEST_GROUPS = 16;
/** A larger batch would only take fresh memory, and put off giving up. */
const MOST_CALLS_AT_ONCE = 32;
/** A scan judges by this many columns whether the rest are worth their calls. */
const PILOT_COLUMNS = 3;
/** The false entries that may be left in a row, on average. They cost a little time and no accuracy. */
const FALSE_ENTRIES = 0.01;

/** One round: each variable's group, and for each output the groups that changed it. */
interface Round {
  groupOf: Int32Array;
  hits: SparseMatrix;
}

export class PatternSearch {
  private readonly source: Sampled;
  private readonly random: Random;
  private readonly onlyScans: boolean;
  private readonly base: Float64Array;
  private readonly moved: Float64Array;
  private readonly values: Float64Array;

  /** With `onlyScans`, it takes a call for each variable from the outset. */
  constructor(source: Sampled, random: Random, onlyScans: boolean) {
    this.onlyScans = onlyScans;
    this.source = source;
    this.random = random;
    [this.base, this.moved] = [0, 1].map(() => allocate(source.space.size));
    this.values = allocate(source.outputs);
  }

  /**
   * The pattern within `reach` of `x`, as a fraction of each variable's size. Where some rows are too long for group
   * testing, it takes a call for each variable, and gives up once it has found `mostEntries`: at once, if that is 0.
   */
  *near(x: Float64Array, reach: number, mostEntries: number): Task<SparseMatrix | undefined> {
    const { source, base, moved, values, random } = this;
    const { size } = source.space;
    // At a special point, such as zero, a product hides its factors.
    this.displace(x, reach, base);
    yield source.batch(1, () => base, values);
    if (!allFinite(values)) yield source.batch(1, () => copy(x, base), values);
    this.displace(base, reach, moved);
    if (this.onlyScans) return yield* this.scan(mostEntries);
    const codes = Int32Array.from(base.keys());
    for (let j = size - 1; j > 0; j--) {
      const other = random.integer(j + 1);
      [codes[j], codes[other]] = [codes[other], codes[j]];
    }

    for (const digits of [3, 2]) {
      const groups = Math.max(FEWEST_GROUPS, Math.ceil(size ** (1 / digits)));
      const digit = (place: number): Int32Array => codes.map((code) => Math.floor(code / groups ** place) % groups);
      const first = yield* this.play(digit(0), groups, (source.outputs * groups) / 2);
      // Most rows are long, and so the Jacobian is likely to be dense.
      if (!first && digits === 2) return undefined;
      if (!first) continue;
      const longest = first.hits.starts.reduce(
        (most, start, i, all) => (i > 0 ? Math.max(most, start - all[i - 1]) : 1),
        1,
      );
      if (longest > groups / (digits === 3 ? 3 : 2)) continue;
      const checks = Math.ceil(
        Math.log(Math.min(longest ** digits, size) / FALSE_ENTRIES) / Math.log(groups / longest),
      );
      const rounds = [first];
      while (rounds.length < digits + checks) {
        const groupOf = rounds.length < digits ? digit(rounds.length) : codes.map(() => random.integer(groups));
        rounds.push((yield* this.play(groupOf, groups, Infinity)) as Round);
      }
      return decode(rounds, digits, codes);
    }
    return yield* this.scan(mostEntries);
  }

  /** Moves every variable away from zero, which is the likeliest edge of the function's domain. */
  private displace(x: Float64Array, reach: number, out: Float64Array): void {
    const { lower, upper } = this.source.space;
    for (let j = 0; j < x.length; j++) {
      const length =
        Math.min(reach * (Math.abs(x[j]) || 1), (upper[j] - lower[j]) / 4) * (0.5 + this.random.uniform() / 2);
      out[j] = probePosition(x[j], length, x[j] < 0 ? -1 : 1, lower[j], upper[j]);
    }
  }

  private *scan(mostEntries: number): Task<SparseMatrix | undefined> {
    if (mostEntries === 0) return undefined;
    const { length } = this.base;
    const [own, pilot] = [new Int32Array(length).map((_, j) => j), new Int32Array(length).fill(-1)];
    for (let k = 0; k < PILOT_COLUMNS; k++) pilot[Math.floor(((k + 0.5) * length) / PILOT_COLUMNS)] = k;
    if (!(yield* this.play(pilot, PILOT_COLUMNS, (PILOT_COLUMNS * mostEntries) / length))) return undefined;
    return (yield* this.play(own, length, mostEntries))?.hits;
  }

  /** Gives nothing once there are more than `mostHits`. */
  private *play(groupOf: Int32Array, groups: number, mostHits: number): Task<Round | undefined> {
    const { source, base, moved, values } = this;
    const { outputs } = source;
    const starts = new Int32Array(groups + 1);
    const changed: number[] = [];
    const point = allocate(base.length);
    const batch = Math.min(groups, MOST_CALLS_AT_ONCE, callsPerBatch(outputs));
    const samples = allocate(batch * outputs);
    for (let first = 0; first < groups; first += batch) {
      const count = Math.min(batch, groups - first);
      let placed = -1;
      const pointAt = (index: number): Float64Array => {
        if (index === placed) return point;
        placed = index;
        for (let j = 0; j < point.length; j++) point[j] = groupOf[j] === first + index ? moved[j] : base[j];
        return point;
      };
      yield source.batch(count, pointAt, samples);
      for (let index = 0; index < count; index++) {
        for (let i = 0; i < outputs; i++) if (samples[index * outputs + i] !== values[i]) changed.push(i);
        starts[first + index + 1] = changed.length;
      }
      if (changed.length > mostHits) return undefined;
    }
    return { groupOf, hits: new SparseMatrix(groups, outputs, starts, new Int32Array(changed)).transpose() };
  }
}

/** Tries every number that an output's hits in the first `digits` rounds spell, against its hits in the others. */
function decode(rounds: readonly Round[], digits: number, codes: Int32Array): SparseMatrix {
  const { rows, columns: groups } = rounds[0].hits;
  const variableOf = new Int32Array(codes.length);
  codes.forEach((code, j) => (variableOf[code] = j));
  const checks = rounds.slice(digits).map((round) => ({ ...round, hitBy: new Int32Array(groups).fill(-1) }));
  const rowOf: number[] = [];
  const columnOf: number[] = [];
  const spell = (i: number, place: number, prefix: number): void => {
    const { starts, indices } = rounds[place].hits;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const code = prefix * groups + indices[k];
      if (place > 0) spell(i, place - 1, code);
      else if (code < codes.length && checks.every(({ groupOf, hitBy }) => hitBy[groupOf[variableOf[code]]] === i)) {
        rowOf.push(i);
        columnOf.push(variableOf[code]);
      }
    }
  };
  for (let i = 0; i < rows; i++) {
    if (i % 64 === 0) checkpoint();
    for (const { hits, hitBy } of checks)
      for (let k = hits.starts[i]; k < hits.starts[i + 1]; k++) hitBy[hits.indices[k]] = i;
    spell(i, digits - 1, 0);
  }
  return SparseMatrix.fromCoordinates(rows, codes.length, rowOf, columnOf, new Float64Array(rowOf.length));
}
