import type { BoundOptions } from '../core/bounds.ts';
import type { ObjectiveDerivatives } from '../core/objective.ts';
import type { RunOptions, Tolerances } from '../core/options.ts';
import type { ArrayIn, VectorLike } from '../core/point.ts';
import type { Mode } from '../core/protocol.ts';
import type { Result, State } from '../core/status.ts';
import type { ComposedMethod, MethodChoice, MinimizeMethodName } from '../minimize/methods.ts';

/**
 * What the bounds of a global search may be: a list or a record of `[low, high]` pairs, or with a `start` one pair for
 * all. In a record, a side that is a list makes its variable an array. Use as `B extends Box<B>`.
 */
export type Box<B> =
  | readonly (readonly number[])[]
  | readonly [low: number, high: number]
  | (object & { readonly [Key in keyof B]: readonly (number | ArrayIn<B>)[] });

/** A point in the shape of the bounds `B`: a pair for two pairs, the same names for a record. */
export type BoxPoint<B> = B extends readonly number[]
  ? number[]
  : { -readonly [Key in keyof B]: [B[Key]] extends [readonly number[]] ? number : number[] };

/** A local method: `true` for the default, `false` for none, a method of `minimize`, or one with its options. */
export type Polish<P, M extends Mode = 'sync'> =
  | boolean
  | MinimizeMethodName
  | ComposedMethod
  | (MethodChoice<P, M> & Tolerances & Pick<RunOptions<never>, 'maxIterations' | 'maxEvaluations'>);

/** What `callback` and `nadir/steps` see after each iteration of a global search. */
export interface GlobalState<P> extends State {
  /** The best point so far. */
  x: P;
  /** The objective there. */
  value: number;
  /** How far the point is from satisfying the constraints, if there are any. */
  violation?: number;
  /** From `differential-evolution`: the standard deviation of the population's values. */
  spread?: number;
  /** From `differential-evolution`: this generation, best first. */
  population?: SampledPoint<P>[];
  /** From `dual-annealing` and `basinhopping`: the temperature. */
  temperature?: number;
  /** From `basinhopping`: the minimum that this hop reached, and whether the walk moved there. */
  hop?: SampledPoint<P> & { accepted: boolean };
}

/** A point with the objective's value there. */
export interface SampledPoint<P> {
  x: P;
  value: number;
}

/**
 * What a global search returns: the best point that it saw. Success says that it met its stopping criterion, and proves
 * no more.
 */
export interface GlobalResult<P> extends Result, SampledPoint<P> {
  /** The largest amount by which a constraint is broken. */
  violation?: number;
  /** From `shgo`: the distinct local minima that it found, lowest first. */
  minima?: SampledPoint<P>[];
  /** From `shgo`: how many points it sampled, in all its rounds. */
  samples?: number;
  /** From `shgo`: how many of the evaluations its local searches made. */
  localEvaluations?: number;
  /** From `differential-evolution`: the last generation, best first. */
  population?: SampledPoint<P>[];
  /** From `brute` with `keepGrid`: each variable's positions, and the values with the last variable running fastest. */
  grid?: { axes: number[][]; values: Float64Array };
}

/** The options that every global method takes. */
export interface CommonGlobalOptions<P, M extends Mode = 'sync'>
  extends RunOptions<GlobalState<P>>, Pick<BoundOptions<P>, 'fixed'>, Pick<ObjectiveDerivatives<P, M>, 'gradient'> {
  /** A point to try first. The answer is never worse than it. */
  start?: VectorLike<P>;
  /**
   * Variables, by name or index, whose every factor of ten gets an equal fraction of the search. Their bounds are
   * positive.
   */
  logScale?: BoundOptions<P>['fixed'];
  /**
   * Searches for the highest point instead. Every value shown or given, `target` too, is that of the function itself.
   */
  maximize?: boolean;
  /** The method of the local searches. Default `true`. */
  polish?: Polish<P, M>;
}

/** The option of the methods that take integer variables. */
export interface IntegerOptions<P> {
  /** Variables, by name or index, that take only whole values. */
  integer?: BoundOptions<P>['fixed'];
}

/** A number for every variable, or one for each in the shape of the point, where `null` or a gap keeps the default. */
export type PerVariable<P> = number | readonly (number | null)[] | { readonly [Key in keyof P]?: number | null };
