import type { Sampled } from '../../core/objective.ts';
import type { AnyPoint } from '../../core/point.ts';
import { Counts, Evaluation, type Subtask, type Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import { InPlaceFunction, VectorFunction } from '../../core/vector-function.ts';
import { Differences, type StepOptions } from '../../derivatives/differences.ts';
import type { ColumnSource } from '../../derivatives/jacobian.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { allocate, norm, subtract } from '../../linalg/vector.ts';
import type { Loss } from '../loss.ts';
import type { SquaresModel } from '../model.ts';
import { costNorm, ResidualModel } from '../residual-model.ts';
import { whenReady, type Curve } from './curve.ts';
import type { CurveData } from './data.ts';
import type { ErrorModel } from './error-model.ts';
import { FormulaModel } from './formula-model.ts';
import type { Grouping } from './groups.ts';

/** All that defines a fit. */
export interface CurveProblem {
  run: Run;
  space: Space;
  curve: Curve;
  data: CurveData;
  loss: Loss | undefined;
  differences: StepOptions;
  // `open` and `Fitting` know nothing of the fields below. `fittingOf` does.
  grouping?: Grouping;
  /** Where the errors are not normal in y alone. */
  errors?: ErrorModel;
  /** The option, as it was given. */
  constraints?: unknown;
  /** The loss for these weighted residuals of a fit of `size` parameters, where its scale is to be estimated. */
  lossFor?: (residuals: Float64Array, size: number) => Loss | undefined;
}

/** The bounds of all the parameters: a fixed one has its value at both ends. */
export function boxOf(space: Space): number[][] {
  const box = Array.from(space.shape.start, (value) => [value, value]);
  space.free.forEach((index, j) => (box[index] = [space.lower[j], space.upper[j]]));
  return box;
}

/** A fit under way: its model, whose current point has this norm. */
export interface Opening {
  model: SquaresModel;
  norm: number;
  /** Where the residuals are held whole, the function that remembers those at the best point. */
  source?: VectorFunction;
}

/** Makes the model of a fit and evaluates it at `x`: on the kernels where the fit allows that. */
export function* open(problem: CurveProblem, x: Float64Array): Task<Opening> {
  const { run, space, curve, data, loss } = problem;
  const formula =
    data.weights.lower || loss?.isUsers ? undefined : curve.compile?.(data.table, space.free, space.shape.start);
  if (!formula) return yield* openWhole(problem, x);
  const target = { response: data.y, weights: data.weights.factors, loss };
  const model = new FormulaModel(run, space, formula, target, (at, triangle, raw) =>
    foldByDifferences(problem, at, triangle, raw),
  );
  model.dataNorm = weightedNorm(data);
  const norm = yield model.measure(x);
  model.keep();
  return { model, norm };
}

function* foldByDifferences(problem: CurveProblem, x: Float64Array, triangle: Float64Array, raw: boolean): Subtask {
  const whole = yield* openWhole({ ...problem, curve: { over: problem.curve.over } }, x);
  return yield whole.model.linearize(x, triangle, raw);
}

/** The weighted model at each row. As residuals it is less the response, and remembers its best point. */
export function weightedValues({ run, space, curve, data, loss }: CurveProblem, asResiduals: boolean): VectorFunction {
  const evaluate = curve.over(data.table);
  const weigh = (values: Float64Array): Float64Array =>
    data.weights.apply(asResiduals ? subtract(values, data.y, values) : values);
  const merit = asResiduals ? (values: Float64Array) => costNorm(values, loss) : undefined;
  const source = run.overlapping
    ? (point: AnyPoint): unknown => {
        const parameters = new Float64Array(space.shape.size);
        space.shape.read(point, 'The parameters', parameters);
        return whenReady(evaluate(parameters, allocate(data.y.length)), weigh);
      }
    : new InPlaceFunction(data.y.length, (parameters, out) => weigh(evaluate(parameters, out) as Float64Array));
  return new VectorFunction(run, space, source, { what: 'The model', merit });
}

function* openWhole(problem: CurveProblem, x: Float64Array): Task<Opening> {
  const { run, space, curve, data, loss } = problem;
  const source = weightedValues(problem, true);
  const columnsAt = curve.jacobianOver?.(data.table);
  const jacobian = (point: AnyPoint): Matrix | Promise<Matrix> => {
    const parameters = new Float64Array(space.shape.size);
    space.shape.read(point, 'The parameters', parameters);
    return whenReady(columnsAt?.(parameters) as Float64Array, (columns) => {
      const transposed = new Matrix(parameters.length, data.y.length, columns);
      for (let j = 0; j < transposed.rows; j++) data.weights.apply(transposed.row(j));
      return transposed.transpose();
    });
  };
  const residuals = yield* source.first(x);
  const slopes =
    columnsAt || run.overlapping
      ? { ...problem.differences, jacobian: columnsAt && jacobian }
      : differencesInPlace(problem);
  const model = new ResidualModel(source, slopes, residuals, loss);
  model.dataNorm = weightedNorm(data);
  const startNorm = costNorm(residuals, loss);
  return { model, norm: startNorm < Infinity ? startNorm : Infinity, source };
}

/** Differences whose probes are written where they are read. On a large table, copies cost as much as the model. */
function differencesInPlace({ space, curve, data, differences: options }: CurveProblem): ColumnSource {
  const evaluate = curve.over(data.table);
  const outputs = data.y.length;
  const batch: Sampled['batch'] = (count, pointAt, out) => {
    const views: Float64Array[] = [];
    const probe = (index: number): unknown => {
      const values = (views[index] ??= out.subarray(index * outputs, (index + 1) * outputs));
      void evaluate(space.expand(pointAt(index)), values);
      return data.weights.apply(subtract(values, data.y, values));
    };
    const request = new Evaluation(Counts.value, probe, () => 0);
    request.size = count;
    return request;
  };
  const differences = new Differences({ space, outputs, batch }, options);
  return { differences, columns: differences.estimate.bind(differences), refine: () => differences.refine() };
}

function weightedNorm({ y, weights }: CurveData): number {
  const { factors, lower } = weights;
  if (!factors) return norm(lower ? weights.apply(y.slice()) : y);
  let sum = 0;
  for (let i = 0; i < y.length; i++) sum += (y[i] * factors[i]) ** 2;
  return Math.sqrt(sum);
}
