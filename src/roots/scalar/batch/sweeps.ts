// The two ways to evaluate a block of rows for the kernel: by a formula's own kernels, and by calls of a function.
import type { RowFormula, Symbolic } from '../../../core/symbolic.ts';
import { readValue } from '../../../parts/interval/curve.ts';
import type { Column, RowFunction } from './rows.ts';

/** The kernel's columns that pass points and values. Lane k works on row `first + places[k]` of the table. */
export interface Lanes {
  readonly places: Int32Array;
  /** The lanes that have just finished, in rising order. Those among the active ones now hold other rows. */
  readonly gaps: Int32Array;
  readonly a: Float64Array;
  readonly aValues: Float64Array;
  readonly b: Float64Array;
  readonly bValues: Float64Array;
  readonly trials: Float64Array;
  readonly replies: Float64Array;
}

/** Evaluates the first `count` lanes of the block that begins at row `first`. */
export interface Sweep {
  /** At this stage the lanes are in the order of the rows. */
  atEnds(first: number, count: number): void;
  atTrials(first: number, count: number, iteration: number): void;
  /** The function with which to solve afresh the row at `place`, which the kernel has left after `iterations`. */
  retry(place: number, iterations: number): RowFunction;
}

/** A formula with the meaning of each of its names. */
export interface Equations {
  formula: Symbolic;
  unknown: string;
  data: ReadonlyMap<string, Column>;
}

export class FormulaSweep implements Sweep {
  private readonly lanes: Lanes;
  private readonly atRow: RowFunction;
  private readonly bracket: readonly Column[];
  /** Each column of the data, with its entries for the lanes. */
  private readonly data: { source: Float64Array; copy: Float64Array }[] = [];
  private readonly atColumn: RowFormula;
  /** With the unknown as a parameter, so that at an end which all rows share, its terms are computed once. */
  private readonly atNumber: RowFormula;
  private readonly parameter = new Float64Array(1);

  constructor(lanes: Lanes, { formula, unknown, data }: Equations, atRow: RowFunction, bracket: readonly Column[]) {
    this.lanes = lanes;
    this.atRow = atRow;
    this.bracket = bracket;
    const rows = lanes.trials.length;
    const constants = new Map<string, number>();
    const columns = new Map<string, Float64Array>();
    for (const [name, source] of data) {
      if (typeof source === 'number') constants.set(name, source);
      else {
        const copy = new Float64Array(rows);
        this.data.push({ source, copy });
        columns.set(name, copy);
      }
    }
    this.atNumber = formula.bindRows({ parameters: [unknown], constants, columns, rows });
    const withTrials = new Map(columns).set(unknown, lanes.trials);
    this.atColumn = formula.bindRows({ parameters: [], constants, columns: withTrials, rows });
  }

  atEnds(first: number, count: number): void {
    const { lanes, bracket } = this;
    for (const { source, copy } of this.data) copy.set(source.subarray(first, first + count));
    this.atEnd(bracket[0], lanes.a, lanes.aValues, count);
    this.atEnd(bracket[1], lanes.b, lanes.bValues, count);
  }

  atTrials(first: number, count: number): void {
    const { places, gaps, replies } = this.lanes;
    for (const { source, copy } of this.data) {
      for (let k = 0; gaps[k] < count; k++) copy[gaps[k]] = source[first + places[gaps[k]]];
    }
    this.atColumn.values(this.parameter, replies, count);
  }

  retry(): RowFunction {
    return this.atRow;
  }

  private atEnd(end: Column, points: Float64Array, values: Float64Array, count: number): void {
    if (typeof end === 'number') this.atNumber.values(this.parameter.fill(end), values, count);
    else {
      this.lanes.trials.set(points);
      this.atColumn.values(this.parameter, values, count);
    }
  }
}

export class FunctionSweep implements Sweep {
  private readonly lanes: Lanes;
  private readonly f: RowFunction;
  /** The block's replies, by call and then by place, so that a retry repeats no call. */
  private readonly history: Float64Array[] = [];

  constructor(lanes: Lanes, f: RowFunction) {
    this.lanes = lanes;
    this.f = f;
  }

  atEnds(first: number, count: number): void {
    const { f } = this;
    const { a, aValues, b, bValues } = this.lanes;
    for (let lane = 0; lane < count; lane++) {
      const isFinite = Number.isFinite(a[lane]) && Number.isFinite(b[lane]);
      aValues[lane] = isFinite ? readValue(f(a[lane], first + lane)) : NaN;
      bValues[lane] = isFinite ? readValue(f(b[lane], first + lane)) : NaN;
    }
    this.repliesTo(0).set(aValues);
    this.repliesTo(1).set(bValues);
  }

  atTrials(first: number, count: number, iteration: number): void {
    const { f } = this;
    const { places, trials, replies } = this.lanes;
    const kept = this.repliesTo(iteration + 2);
    for (let lane = 0; lane < count; lane++) {
      const place = places[lane];
      kept[place] = replies[lane] = readValue(f(trials[lane], first + place));
    }
  }

  retry(place: number, iterations: number): RowFunction {
    const { f, history } = this;
    let calls = 0;
    return (x, row) => (calls < iterations + 2 ? history[calls++][place] : f(x, row));
  }

  private repliesTo(call: number): Float64Array {
    return (this.history[call] ??= new Float64Array(this.lanes.replies.length));
  }
}
