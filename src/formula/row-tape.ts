// Code for a block of rows. Its memory holds, in order: registers of `stride` numbers each (the outputs, the columns
// of data, then the intermediates), the numbers that are the same in every row, and the code itself.
import { type BlockKernels, copyRange, strideFor } from '../kernels/block-kernels.ts';
import { BLOCK_ROWS, COPY, INSTRUCTION_LENGTH } from '../kernels/opcodes.ts';
import { runOnRows } from '../kernels/operations.ts';
import { type Graph, type Node, ZERO } from './graph.ts';
import { ScalarTape } from './scalar-tape.ts';

/** Blocks shrink to keep the registers of a long formula within this many numbers. */
const REGISTER_BUDGET = 2 ** 18;

export class RowTape {
  readonly blockRows: number;
  readonly stride: number;
  /** How much memory it takes. */
  readonly size: number;
  private readonly code: Int32Array;
  /** Computes, once a pass, whatever does not depend on the row. */
  private readonly prelude: ScalarTape;
  private readonly sharedCount: number;
  private readonly firstColumn: number;
  private readonly sharedPlace: number;
  private readonly codePlace: number;

  /** `scalars` are the inputs with one value a pass, `columns` those with one a row. */
  constructor(graph: Graph, scalars: readonly Node[], columns: readonly Node[], outputs: readonly Node[]) {
    const { code, registers, shared } = allocate(graph, columns, outputs);
    this.blockRows = Math.min(BLOCK_ROWS, strideFor(REGISTER_BUDGET / registers));
    this.stride = strideFor(this.blockRows);
    this.firstColumn = outputs.length * this.stride;
    this.sharedPlace = registers * this.stride;
    this.sharedCount = shared.length;
    this.codePlace = this.sharedPlace + shared.length;
    this.size = strideFor(this.codePlace + code.length / 2 + 1);
    this.prelude = new ScalarTape(graph, scalars, shared);
    this.code = new Int32Array(code).map((entry, i) => {
      if (i % INSTRUCTION_LENGTH === 0) return entry;
      return entry < 0 ? ~(this.sharedPlace + ~entry) : entry * this.stride;
    });
  }

  /** Starts a pass. The scalar inputs are the first `count` parameters and then the constants. */
  begin(
    kernels: BlockKernels,
    memory: Float64Array,
    parameters: Float64Array,
    count: number,
    constants: readonly number[],
  ): void {
    const { prelude } = this;
    prelude.set(parameters, 0, count);
    if (constants.length > 0) prelude.set(constants, count, constants.length);
    prelude.run();
    prelude.read(memory, this.sharedPlace, this.sharedCount);
    kernels.load(this.code, this.codePlace);
  }

  /** Copies rows of column `index` in. With `positions`, row r is `column[positions[r]]`. */
  feed(
    memory: Float64Array,
    index: number,
    column: Float64Array,
    start: number,
    count: number,
    positions?: Int32Array,
  ): void {
    const place = this.firstColumn + index * this.stride;
    if (positions) for (let i = 0; i < count; i++) memory[place + i] = column[positions[start + i]];
    else copyRange(column, start, count, memory, place);
  }

  /** Leaves output j of the rows that were fed at j·stride. */
  run(kernels: BlockKernels, memory: Float64Array, count: number): void {
    const { code } = this;
    for (let at = 0; at < code.length; at += INSTRUCTION_LENGTH) {
      at = kernels.run(this.codePlace, at, code.length, count);
      if (at < code.length) runOnRows(code, at, memory, count);
    }
  }
}

/**
 * Writes instructions for the nodes that depend on a column, reusing each register after its last reading.
 * An operand ~i stands for `shared[i]`, a node that is the same in every row.
 */
function allocate(graph: Graph, columns: readonly Node[], outputs: readonly Node[]) {
  const { steps, lastReader } = schedule(graph, columns, outputs);
  const outputOf = graph.indexBy(outputs);
  const places = new Int32Array(graph.size);
  const shared: Node[] = [];
  const free: number[] = [];
  const code: number[] = [];
  let registers = outputs.length;
  for (const column of columns) places[column] = registers++;

  const placeOf = (node: Node): number => {
    if (lastReader[node] === ZERO && places[node] === 0) places[node] = ~(shared.push(node) - 1);
    return places[node];
  };
  for (const node of steps) {
    // The result never shares a register with an operand, which a kernel may read again for its special cases.
    places[node] = outputOf[node] >= 0 ? outputOf[node] : (free.pop() ?? registers++);
    code.push(graph.operation(node), places[node]);
    for (let i = 0; i < 3; i++) {
      const operand = graph.operand(node, i);
      code.push(placeOf(operand));
      if (lastReader[operand] !== node || outputOf[operand] >= 0) continue;
      free.push(places[operand]);
      // An operand that is read twice must be freed once.
      lastReader[operand] = operand;
    }
  }
  outputs.forEach((node, j) => {
    if (placeOf(node) !== j) code.push(COPY, j, placeOf(node), placeOf(ZERO), placeOf(ZERO));
  });
  return { code, registers, shared };
}

/** The operations that depend on a column, in order, and the last to read each node; `ZERO` if it depends on none. */
function schedule(graph: Graph, columns: readonly Node[], outputs: readonly Node[]) {
  const lastReader = new Int32Array(graph.size);
  for (const column of columns) lastReader[column] = column;
  const steps = graph.reach(outputs).filter((node) => {
    for (let i = 0; i < 3; i++) {
      const operand = graph.operand(node, i);
      if (lastReader[operand] !== ZERO) lastReader[operand] = lastReader[node] = node;
    }
    return lastReader[node] !== ZERO && !graph.isLeaf(node);
  });
  return { steps, lastReader };
}
