import type { ReplaceableConstants } from '../core/symbolic.ts';
import { INSTRUCTION_LENGTH } from '../kernels/opcodes.ts';
import { runScalar } from '../kernels/operations.ts';
import type { Graph, Node } from './graph.ts';

/** Straight-line code that computes some nodes of a graph from its inputs. */
export class ScalarTape {
  /** One number for each node; the inputs come first, in their order. */
  private readonly slots: Float64Array;
  private readonly code: Int32Array;
  private readonly outputs: Int32Array;
  private readonly replaceable: ReplaceableConstants | undefined;
  /** Where each of those lies, and the version of them that was last read. */
  private readonly parameters: { name: string; place: number }[] = [];
  private version = -1;

  constructor(graph: Graph, inputs: readonly Node[], outputs: readonly Node[]) {
    const order = graph.reach(outputs);
    const places = graph.indexBy(inputs);
    const code = new Int32Array(INSTRUCTION_LENGTH * order.length);
    this.slots = new Float64Array(inputs.length + order.length);
    let place = inputs.length;
    let at = 0;
    for (const node of order) {
      if (places[node] >= 0) continue;
      places[node] = place++;
      if (graph.isLeaf(node)) this.slots[places[node]] = graph.constantValue(node) ?? NaN;
      else {
        code[at++] = graph.operation(node);
        code[at++] = places[node];
        for (let i = 0; i < 3; i++) code[at++] = places[graph.operand(node, i)];
      }
    }
    this.replaceable = graph.replaceable;
    for (const [node, name] of graph.parameters)
      if (places[node] >= 0) this.parameters.push({ name, place: places[node] });
    this.code = code.subarray(0, at);
    this.outputs = new Int32Array(outputs.map((node) => places[node]));
  }

  /** Sets `count` inputs, from input `first` on. */
  set(values: Float64Array | readonly number[], first: number, count: number): void {
    const { slots } = this;
    for (let i = 0; i < count; i++) slots[first + i] = values[i];
  }

  run(): void {
    const { replaceable } = this;
    if (replaceable && replaceable.version !== this.version) {
      for (const { name, place } of this.parameters) this.slots[place] = replaceable.values.get(name) as number;
      this.version = replaceable.version;
    }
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
