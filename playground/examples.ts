import assay from '../examples/data/assay.csv';
import cooling from '../examples/data/cooling.csv';
import samples from '../examples/data/samples.csv';

/** Values for a form's controls, by their names. */
export type Settings = Readonly<Record<string, string | boolean>>;

export const FIT_EXAMPLES: Readonly<Record<string, Settings>> = {
  'Dose and response': {
    table: assay,
    model: 'response = low + (high - low)/(1 + (ec50/dose)^hill)',
    logX: true,
  },
  'A cup of tea cooling': { table: cooling, model: 'temperature = room + drop*exp(-minutes/tau)' },
  'Which model?': { table: cooling, model: '' },
  'Two samples, one rate': { table: samples, model: 'exponential-decay', by: 'sample', shared: 'tau' },
};

const landscape = (objective: string, ...numbers: number[]): Settings => ({
  objective,
  ...Object.fromEntries(['x', 'y', 'xLow', 'xHigh', 'yLow', 'yHigh'].map((name, i) => [name, String(numbers[i])])),
});

export const PATH_EXAMPLES: Readonly<Record<string, Settings>> = {
  'Rosenbrock’s valley': landscape('(1 - x)^2 + 100*(y - x^2)^2', -1.2, 1, -2, 2, -1.5, 2.5),
  'Himmelblau’s four minima': landscape('(x^2 + y - 11)^2 + (x + y^2 - 7)^2', -0.5, -4, -5, 5, -5, 5),
  'A bowl with ripples': landscape('x^2 + y^2 - 3*cos(3*x) - 3*cos(3*y)', 3.4, 2.9, -4, 4, -4, 4),
  'A kinked valley': landscape('abs(1 - x) + 5*abs(y - x^2)', -1.2, 2, -2, 2, -1.5, 2.5),
};
