import { runScalar } from '../kernels/operations.ts';
import type { Graph, Node } from './graph.ts';

/** Straight-line code that computes some nodes of a graph from its inputs. */
export class ScalarTape {
  /** One number for each node; the inputs come first, in their order. */
  private readonly slots: Float64Array;
  private readonly code: Int32Array;
  private readonly outputs: Int32Array;

  constructor(graph: Graph, inputs: readonly Node[], outputs: readonly Node[]) {
    const order = graph.reach(outputs);
    const places = new Map(inputs.map((input, place) => [input, place]));
    const placeOf = (node: Node) => places.get(node) ?? 0;
    const code: number[] = [];
    this.slots = new Float64Array(inputs.length + order.length);
    let place = inputs.length;
    for (const node of order) {
      if (places.has(node)) continue;
      if (graph.isLeaf(node)) this.slots[place] = graph.constantValue(node) ?? NaN;
      else {
        code.push(graph.operation(node), place);
        for (let i = 0; i < 3; i++) code.push(placeOf(graph.operand(node, i)));
      }
      places.set(node, place++);
    }
    this.code = new Int32Array(code);
    this.outputs = new Int32Array(outputs.map(placeOf));
  }

  /** Sets `count` inputs, from input `first` on. */
  set(values: Float64Array | readonly number[], first: number, count: number): void {
    const { slots } = this;
    for (let i = 0; i < count; i++) slots[first + i] = values[i];
  }

  run(): void {
    runScalar(this.code, this.slots);
  }

  /** One output of the last run. */
  output(index: number): number {
    return this.slots[this.outputs[index]];
  }

  /** Copies the first `count` outputs of the last run. */
  read(out: Float64Array, offset: number, count: number): void {
    const { slots, outputs } = this;
    for (let i = 0; i < count; i++) out[offset + i] = slots[outputs[i]];
  }
}
