import { Jacobian } from '../../derivatives/jacobian.ts';
import type { MinimizeState } from '../../minimize/types.ts';
import { readArray } from '../arrays.ts';
import type { ReadConstraint } from '../constraints.ts';
import { jacobianAt } from '../jacobian-at.ts';
import type { Settings } from '../keywords.ts';
import { Trail } from './inverse-product.ts';
import type { Problem } from './problem.ts';

type Counts = Record<'fun' | 'jacobian' | 'hessian', number>;

/** How many steps a BFGS matrix is rebuilt from. */
const REBUILT_FROM = 50;

/** Gathers what SciPy's result holds and nadir's does not: during a run, and by evaluations of its own. */
export class Witness {
  readonly began = performance.now();
  readonly needsStates: boolean;
  /** The constraints, with their calls counted in `counts`. */
  readonly constraints: ReadConstraint[];
  readonly counts: Counts[] = [];
  readonly iterates: number[][] | undefined;
  readonly trail: Trail | undefined;
  last: MinimizeState<number[]> | undefined = undefined;
  /** Its own evaluations, which the run has not counted. */
  evaluations = 0;
  gradientEvaluations = 0;
  private readonly problem: Problem;

  constructor(problem: Problem, isStoppable: boolean) {
    const { name, x0, options, settings, constraints } = problem;
    const mayBeCutShort = isStoppable || settings.maxIterations !== undefined;
    this.problem = problem;
    this.iterates = options.return_all ? [x0.slice()] : undefined;
    this.trail = name === 'l-bfgs-b' ? new Trail((settings.memory as number | undefined) ?? 10) : undefined;
    // A BFGS run that is cut short leaves no matrix, so one is rebuilt from its last steps.
    if (name === 'bfgs' && mayBeCutShort) this.trail = new Trail(REBUILT_FROM);
    const showsState = ['nelder-mead', 'powell', 'trust-constr'].includes(name);
    this.needsStates = Boolean(this.iterates ?? this.trail) || mayBeCutShort || showsState;
    this.constraints = name === 'trust-constr' ? constraints.map((each) => this.counted(each)) : constraints;
  }

  see(state: MinimizeState<number[]>): void {
    this.last = state;
    this.iterates?.push(state.x.slice());
    if (state.gradient) this.trail?.add(state.x, state.gradient);
  }

  valueAt(x: number[]): number {
    const { f } = this.problem;
    this.evaluations++;
    return typeof f === 'function' ? f(x.slice()) : (this.gradientEvaluations++, f.valueAndGradient(x.slice())[0]);
  }

  /** The whole gradient. No difference may cross a bound, so one along a fixed variable is NaN. */
  gradientAt(x: number[], scheme: Settings = {}): number[] {
    const { f, bounds, settings } = this.problem;
    const supplied = settings.gradient;
    this.gradientEvaluations++;
    if (typeof supplied === 'function') return readArray(supplied(x.slice()), 'The gradient', x.length);
    if (typeof f !== 'function')
      return (this.evaluations++, readArray(f.valueAndGradient(x.slice())[1], 'The gradient'));
    const value = (point: number[]): number => this.valueAt(point);
    const slopes = jacobianAt(value, x, (source) => new Jacobian(source, { ...settings, ...scheme }), bounds);
    return withoutFixed(slopes.toArray()[0], bounds);
  }

  private counted(constraint: ReadConstraint): ReadConstraint {
    const counts: Counts = { fun: 0, jacobian: 0, hessian: 0 };
    this.counts.push(counts);
    const entries = Object.entries(constraint).map(([name, part]) => {
      if (typeof part !== 'function') return [name, part];
      return [name, (...values: unknown[]) => (counts[name as keyof Counts]++, part(...values))];
    });
    return Object.fromEntries(entries);
  }
}

/** A gradient with NaN, for "not measured", along the variables that their bounds fix. */
export function withoutFixed(gradient: number[], bounds: Problem['bounds']): number[] {
  return gradient.map((entry, j) => (bounds && bounds[j][0] === bounds[j][1] ? NaN : entry));
}
