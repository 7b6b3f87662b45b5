import { clamp } from '../../core/numbers.ts';
import type { Random } from '../../core/random.ts';
import type { CurveData } from './data.ts';
import { FREQUENCY_FORMS, strongestWaves, type Wave } from './periodogram.ts';

/** Where one predictor lies, and where the response does something along it. */
interface Axis {
  values: Float64Array;
  span: number;
  size: number;
  /** Its values where the response is highest, lowest and halfway. */
  landmarks: number[];
  /** The peaks of the response's periodogram along it. */
  waves: Wave[];
}

/**
 * Random values for a parameter whose role is unknown, scaled to the data. A parameter that is not linear is nearly
 * always a place on an axis, a length or a rate along one, a pure number, or of the size of the response.
 */
export class Guesses {
  private readonly random: Random;
  /** The fraction of draws that are taken from the periodogram, and of the rest, from the landmarks. */
  private readonly trust: number;
  private readonly axes: Axis[];
  private readonly responseSize: number;

  /** `data` is a sample of modest size, and `steps` are the sampling steps of the whole table's columns. */
  constructor({ table, y }: CurveData, steps: readonly number[], random: Random, trust: number) {
    this.trust = trust;
    const [lowest, highest] = [Math.min(...y), Math.max(...y)];
    const distances = y.map((value) => Math.abs(value - (lowest + highest) / 2));
    const rows = [y.indexOf(highest), y.indexOf(lowest), distances.indexOf(Math.min(...distances))];
    this.random = random;
    this.responseSize = Math.max(-lowest, highest) || 1;
    this.axes = (table.columns.length > 0 ? table.columns : [y]).map((values, j) => {
      const [low, high] = [Math.min(...values), Math.max(...values)];
      const size = Math.max(-low, high) || 1;
      const waves = strongestWaves(values, y, steps[j], 4);
      return { values, span: high - low || size, size, landmarks: rows.map((row) => values[row]), waves };
    });
  }

  /** A value within bounds. */
  draw(low: number, high: number): number {
    const { random } = this;
    for (let attempt = 0; attempt < 5; attempt++) {
      const value = this.drawFreely();
      if (value > low && value < high) return value;
    }
    if (high - low < Infinity) return low + (high - low) * random.uniform();
    return clamp(low > -Infinity ? low + Math.abs(this.drawFreely()) : high - Math.abs(this.drawFreely()), low, high);
  }

  private drawFreely(): number {
    const { random } = this;
    const { values, span, size, landmarks, waves } = this.axes[random.integer(this.axes.length)];
    if (waves.length > 0 && random.uniform() < this.trust) {
      const [factor, power] = FREQUENCY_FORMS[random.integer(FREQUENCY_FORMS.length)];
      return factor * waves[Math.floor(waves.length * random.uniform() ** 3)].frequency ** power;
    }
    if (random.uniform() < this.trust) return landmarks[random.integer(landmarks.length)];
    const role = 0.1 + 0.9 * random.uniform();
    if (role < 0.25) return values[random.integer(values.length)];
    const sign = random.uniform() < 0.75 ? 1 : -1;
    const decades = (from: number, to: number): number => sign * 10 ** (from + (to - from) * random.uniform());
    const length = random.uniform() < 0.8 ? span : size;
    if (role < 0.45) return length * decades(-2.3, 0.5);
    if (role < 0.68) return decades(-0.5, 2) / length;
    if (role < 0.85) return decades(-1, 0.8);
    if (role < 0.88) return decades(0, 4);
    if (role < 0.94) return decades(-0.5, 3) / length ** (random.uniform() < 0.75 ? 2 : -2);
    return this.responseSize ** (random.uniform() < 0.7 ? 1 : -1) * decades(-1, 0.5);
  }
}
