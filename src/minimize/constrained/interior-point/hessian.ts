import { toArray } from '../../../core/point.ts';
import { Counts, Evaluation, outcomeOf, type Subtask } from '../../../core/protocol.ts';
import type { BoundFormula } from '../../../core/symbolic.ts';
import type { HessianOptions } from '../../../derivatives/hessian.ts';
import { SparseMatrix } from '../../../linalg/sparse/matrix.ts';
import { dropNonFinite } from '../../../linalg/vector.ts';
import type { Block } from '../block.ts';
import { Assembly, Term } from './assembly.ts';
import { addReply } from './block-jacobian.ts';
import { HessianDifferences, readHessianPattern } from './hessian-differences.ts';
import { LimitedMemory } from './limited-memory.ts';
import { Point, type Curvature } from './program.ts';
import type { ScaledProgram } from './scaled-program.ts';

export interface SparseHessianOptions extends HessianOptions {
  hessianSparsity?: unknown;
}

/** Adds `factor` times the exact Hessian of the objective, or of the weighted sum of a block's rows. */
type ExactPart = (x: Float64Array, weights: Float64Array, factor: number) => Evaluation;

/**
 * The Hessian of the Lagrangian: exact for the functions that bring theirs, and from coloured differences of the
 * gradient for the rest. Where those would cost too much, limited-memory BFGS stands in for all of it.
 */
export class SparseLagrangianHessian {
  private readonly program: ScaledProgram;
  private readonly assembly: Assembly;
  private readonly ofObjective: ExactPart | undefined = undefined;
  private readonly ofBlocks: { block: Block; part: ExactPart }[] = [];
  private readonly otherBlocks: Block[] = [];
  private differences: HessianDifferences | undefined = undefined;
  private updates: LimitedMemory | undefined = undefined;
  private latest: SparseMatrix | undefined = undefined;
  private probe: Point | undefined = undefined;

  constructor(program: ScaledProgram, options: SparseHessianOptions) {
    const { objective, jacobians, size } = program;
    const { bundle, formula, space } = objective;
    const { hessian } = options;
    this.program = program;
    this.assembly = new Assembly(size, size);
    const pattern = readHessianPattern(options.hessianSparsity, space, program.positions);
    if (typeof hessian !== 'string') {
      this.ofObjective = this.exactPart(
        hessian ?? bundle.hessian?.bind(bundle),
        formula,
        'The Hessian',
        Counts.hessian,
      );
      let areSlopesExact = this.ofObjective !== undefined || !program.gradient.differences;
      for (const { block, differences } of jacobians) {
        const { source, given, label } = block;
        if (source instanceof SparseMatrix) continue;
        const part = this.exactPart(
          given.fun && given.hessian,
          source.formula,
          `The Hessian of ${label}`,
          Counts.nothing,
        );
        if (part) this.ofBlocks.push({ block, part });
        else this.otherBlocks.push(block);
        if (!part && differences) areSlopesExact = false;
      }
      if (this.ofObjective && this.otherBlocks.length === 0) return;
      if (pattern || areSlopesExact) this.differences = new HessianDifferences(program, pattern, areSlopesExact);
    }
    if (!this.differences) this.updates = new LimitedMemory(size);
  }

  /** Whether the matrix is measured at each point, and not learnt along the way. */
  get isMeasured(): boolean {
    return !this.updates;
  }

  /** Forgets the updates. Says whether there were any. */
  reset(): boolean {
    return this.updates?.reset() ?? false;
  }

  /** Requests the Hessian of weight·f − yᵀc. An entry that is not finite is left out. The next request overwrites it. */
  *at(point: Point, multipliers: Float64Array, weight: number): Subtask<Curvature> {
    const { program, assembly, differences, ofObjective } = this;
    const { rowFactors, objectiveFactor } = program;
    if (differences) {
      const task = differences.estimate(point, this.weightsOfRest(multipliers), ofObjective ? 0 : weight, {
        weights: this.weightsOfRest(multipliers.map(() => 1)),
        ofObjective: !ofObjective,
        differentiate: (x) => this.differentiateRest(x),
      });
      const matrix = outcomeOf(task, yield task);
      if (matrix) assembly.addMatrix(matrix);
      else [this.differences, this.updates] = [undefined, new LimitedMemory(program.size)];
    }
    if (this.updates) return this.updates.at(point, multipliers, weight);

    const x = program.variables(point);
    if (ofObjective && weight > 0) yield ofObjective(x, Float64Array.of(1), weight * objectiveFactor);
    for (const { block, part } of this.ofBlocks) {
      const weights = multipliers.slice(block.offset, block.offset + block.values.length);
      for (let i = 0; i < weights.length; i++) weights[i] *= rowFactors[block.offset + i];
      yield part(x, weights, -1);
    }
    return { matrix: (this.latest = assembly.finish(this.latest)), lowRank: [] };
  }

  /** The multipliers of the rows that have no exact Hessian, and zeros for the others. */
  private weightsOfRest(multipliers: Float64Array): Float64Array {
    const weights = new Float64Array(multipliers.length);
    for (const { offset, values } of this.otherBlocks)
      weights.set(multipliers.subarray(offset, offset + values.length), offset);
    return weights;
  }

  private *differentiateRest(x: Float64Array): Subtask<Point | undefined> {
    const { program } = this;
    const probe = (this.probe ??= new Point(program));
    probe.x.set(x);
    if (!program.hasExactSlopes && !(yield program.evaluate(probe))) return undefined;
    return (yield program.differentiate(probe, !this.ofObjective, this.otherBlocks.length > 0)) ? probe : undefined;
  }

  private exactPart(
    supplied: ((x: never, weights: number[]) => unknown) | undefined,
    formula: BoundFormula | undefined,
    what: string,
    counts: Counts,
  ): ExactPart | undefined {
    const { assembly } = this;
    const { objective, positions, units, allUnits, run } = this.program;
    const { space } = objective;
    const all = space.shape.size;
    if (supplied) {
      const call = supplied as (x: unknown, weights?: number[]) => unknown;
      const addEntries = (reply: unknown, factor: number): void =>
        addReply(reply, what, all, space, positions, (row, j, value) => {
          const i = positions[row];
          if (i >= 0) assembly.add(i, j, Number.isFinite(value) ? factor * value * units[i] * units[j] : 0);
        });
      return (x, weights, factor) =>
        new Evaluation(
          counts,
          () => {
            const point = space.argument(x, run.overlapping);
            return counts === Counts.hessian ? call(point) : call(point, toArray(weights));
          },
          (reply) => (addEntries(reply, factor), 0),
        );
    }
    const exact = formula && sparseHessianOf(formula);
    if (!exact) return undefined;
    const matrix = new SparseMatrix(all, all, exact.starts, exact.indices);
    const term = new Term(matrix, {
      rows: positions,
      columns: positions,
      rowFactors: allUnits,
      columnFactors: allUnits,
    });
    return (x, weights, factor) =>
      new Evaluation(
        counts,
        () => exact.evaluate(space.expand(x), weights, matrix.values),
        () => (dropNonFinite(matrix.values), assembly.addTerm(term, factor), 0),
      );
  }
}

/** Nothing, if it has too many entries to hold. */
export function sparseHessianOf(formula: BoundFormula): ReturnType<BoundFormula['sparseHessian']> | undefined {
  try {
    return formula.sparseHessian();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
