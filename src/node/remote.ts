/** A function that is evaluated elsewhere, for the solvers of `nadir/async`. */
export interface RemoteObjective<Reply = number> {
  (...point: unknown[]): Promise<Reply>;
  /** Frees what it holds. Calls that are under way reject, and so do later ones. */
  close(): Promise<void>;
}

/** The two ends of the promise of a call that is under way. */
export interface Pending {
  resolve(reply: unknown): void;
  reject(error: unknown): void;
}
