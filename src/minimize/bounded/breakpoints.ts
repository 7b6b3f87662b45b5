/** The times at which variables reach their bounds, earliest first. Most searches pass none, so order comes late. */
export class Breakpoints {
  /** The next time, or Infinity if there is none. */
  earliest = Infinity;
  private readonly times: Float64Array;
  private readonly heap: Int32Array;
  private count = 0;
  private isOrdered = false;

  constructor(size: number) {
    this.times = new Float64Array(size);
    this.heap = new Int32Array(size);
  }

  clear(): void {
    this.earliest = Infinity;
    this.count = 0;
    this.isOrdered = false;
  }

  /** Adds a variable. All are added before the first is taken. */
  add(variable: number, time: number): void {
    this.times[variable] = time;
    this.heap[this.count++] = variable;
    if (time < this.earliest) this.earliest = time;
  }

  /** Removes the variable with the earliest time, and returns it. */
  take(): number {
    const { heap } = this;
    if (!this.isOrdered) for (let k = (this.count >> 1) - 1; k >= 0; k--) this.sink(k, heap[k]);
    this.isOrdered = true;
    const first = heap[0];
    this.sink(0, heap[--this.count]);
    this.earliest = this.count > 0 ? this.times[heap[0]] : Infinity;
    return first;
  }

  private sink(from: number, variable: number): void {
    const { heap, times, count } = this;
    let place = from;
    for (let child = 2 * place + 1; child < count; child = 2 * place + 1) {
      if (child + 1 < count && times[heap[child + 1]] < times[heap[child]]) child++;
      if (times[heap[child]] >= times[variable]) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = variable;
  }
}
