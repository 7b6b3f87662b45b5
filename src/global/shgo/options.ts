import type { BoundOptions } from '../../core/bounds.ts';
import { checkedLater, count, finite, flag, oneOf, positiveCount } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import { isList, wrongType } from '../../core/replies.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { constraintRules } from '../../minimize/constrained/constraints.ts';
import type { ConstraintOptions } from '../../minimize/constrained/types.ts';
import { readVariables } from '../box.ts';
import { Probe } from '../probe.ts';
import { sampler, samplings, type Sampling } from '../sampling.ts';
import type { Search } from '../search.ts';
import type { Complex, Symmetry } from './complex.ts';
import { Delaunay } from './delaunay.ts';
import { Hypercube, MOST_CUBE_VARIABLES } from './hypercube.ts';

/** Gives the first `count` points of a sequence in the unit cube, with a column for each variable. */
type Sequence = (count: number, size: number) => readonly ArrayLike<number>[];

/** The options of the method `shgo`. */
export interface ShgoOptions<P, M extends Mode = 'sync'> extends ConstraintOptions<P, M> {
  /**
   * How many points each round adds. The more there are, the more minima are found. The default is a quick look: 4 + 2n,
   * or with `simplicial` 2ⁿ + 1.
   */
  samples?: number;
  /** How many rounds of sampling and local searches there are. Default 1. */
  rounds?: number;
  /** Ends the rounds once so many points have been sampled, feasible or not. */
  maxSamples?: number;
  /**
   * `simplicial` triangulates the box and bisects its edges. The others spread points, which are joined by their Delaunay
   * triangulation; a function gives the first `count` points of your own sequence in the unit cube. Default `sobol`.
   */
  sampling?: Sampling | 'simplicial' | Sequence;
  /**
   * Groups of variables, by name or index, whose values can be exchanged without effect. One order of each is sampled.
   */
  symmetry?: readonly NonNullable<BoundOptions<P>['fixed']>[];
  /** The most local searches in a round, from the best of the pool. By default the whole pool is searched. */
  maxLocalSearches?: number;
  /** Searches only from the pool of the last round. Default false. */
  deferLocalSearches?: boolean;
  /** With `false`, infeasible samples are left out of the complex, once there is a feasible one. Default true. */
  keepInfeasible?: boolean;
  /** Stops sooner, once this many rounds in a row have found no new minimum. */
  patience?: number;
  /** Stops when a value is at most this. */
  target?: number;
}

export const shgoRules = () => ({
  ...constraintRules,
  samples: positiveCount,
  rounds: positiveCount,
  maxSamples: positiveCount,
  sampling: (value: unknown, name: string) =>
    typeof value === 'function' || oneOf([...samplings, 'simplicial'])(value, name),
  symmetry: checkedLater,
  maxLocalSearches: count,
  deferLocalSearches: flag,
  keepInfeasible: flag,
  patience: positiveCount,
  target: finite,
});

/** The complex that the options ask for, as yet with no vertices. */
export function readComplex(search: Search, { sampling = 'sobol', symmetry = [] }: ShgoOptions<AnyPoint>): Complex {
  const groups = readSymmetry(search, symmetry);
  if (typeof sampling === 'function') return new Delaunay(search, ownSampler(search, sampling), groups);
  if (sampling !== 'simplicial') return new Delaunay(search, sampler(search, sampling), groups);
  if (search.size <= MOST_CUBE_VARIABLES) return new Hypercube(search, groups);
  throw new RangeError(
    `Simplicial sampling begins with all 2^${search.size} corners of the box, and takes at most ${MOST_CUBE_VARIABLES} free variables. Use sobol.`,
  );
}

function readSymmetry({ space, lower, upper }: Search, symmetry: unknown): Symmetry {
  if (!isList(symmetry)) throw wrongType('symmetry', 'an array of groups of variables', symmetry);
  const groups = Array.from(symmetry, (keys, k) => {
    const members = readVariables(keys, space.shape, `symmetry[${k}]`);
    const group = space.free.flatMap((index, i) => (members.includes(index) ? [i] : []));
    const odd = group.find((i) => lower[i] !== lower[group[0]] || upper[i] !== upper[group[0]]);
    if (odd === undefined) return group;
    throw new RangeError(`symmetry joins ${space.label(group[0])} and ${space.label(odd)}, whose bounds differ.`);
  });
  if (new Set(groups.flat()).size < groups.flat().length)
    throw new RangeError('symmetry has a variable in two groups.');
  return groups;
}

function ownSampler(search: Search, sequence: Sequence): (count: number) => Probe[] {
  const { shape, free } = search.space;
  let drawn = 0;
  return (count) => {
    const points = Matrix.from(sequence((drawn += count), shape.size), 'The reply of sampling');
    if (points.rows !== drawn || points.columns !== shape.size || !points.data.every((at) => at >= 0 && at <= 1)) {
      throw new RangeError(`The reply of sampling must be ${drawn} points of ${shape.size} numbers from 0 to 1.`);
    }
    const pointAt = (row: number) => Float64Array.from(free, (index, i) => search.along(i, points.get(row, index)));
    return Array.from({ length: count }, (_, k) => new Probe(pointAt(drawn - count + k)));
  };
}
