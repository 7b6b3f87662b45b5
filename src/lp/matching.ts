// Shortest augmenting paths, after Jonker and Volgenant, and Crouse for the rectangular case.
//
// Each column has a price, and a matched row always holds a column that is cheapest for it net of price: that is the
// proof of optimality. A free row gets a column by Dijkstra's search over the net costs.
import type { Matrix } from '../linalg/matrix.ts';

export const FREE = -1;
/** Bids are cheap, but a war of them can last very long, so each free row starts only this many. */
const BIDS = 32;

/** Costs, row by row. */
export type CostRows = readonly ArrayLike<number>[];

export const rowsOf = (matrix: Matrix): CostRows => Array.from({ length: matrix.rows }, (_, i) => matrix.row(i));

/** A least-cost matching that grows a row at a time. There are no more rows than columns; Infinity forbids a pair. */
export class Matching {
  /** Each row's column, or `FREE`. */
  readonly columnOf: Int32Array;
  private readonly rowOf: Int32Array;
  private readonly cost: CostRows;
  private readonly prices: Float64Array;
  // The search keeps the columns in a list, those not yet reached first; these three are in the order of that list.
  private readonly listed: Int32Array;
  private readonly distances: Float64Array;
  private readonly listedPrices: Float64Array;
  /** For each column, the row from which the shortest path arrives. */
  private readonly cameFrom: Int32Array;
  /** Every column before this one is taken. */
  private firstFree = 0;

  /** `least` is the least of all the costs, where that is known. */
  constructor(cost: CostRows, columns: number, least = -Infinity) {
    const rows = cost.length;
    this.cost = cost;
    this.columnOf = new Int32Array(rows).fill(FREE);
    this.rowOf = new Int32Array(columns).fill(FREE);
    this.prices = new Float64Array(columns);
    this.listed = new Int32Array(columns);
    this.distances = new Float64Array(columns);
    this.listedPrices = new Float64Array(columns);
    this.cameFrom = new Int32Array(columns);
    // A column that may stay free must keep the price 0.
    if (rows !== columns) return;
    this.reduceColumns(least);
    for (let row = 0; row < rows; row++) {
      let bidder = this.columnOf[row] === FREE ? row : FREE;
      for (let bids = 0; bids < BIDS && bidder !== FREE; bids++) bidder = this.bid(bidder);
    }
  }

  /** Gives a free row a column, moving other rows as needed. Returns false when no way is open. */
  assign(start: number): boolean {
    const { rowOf, prices, listed, distances, listedPrices } = this;
    const columns = prices.length;
    for (let j = 0; j < columns; j++) listed[j] = j;
    distances.fill(Infinity);
    listedPrices.set(prices);

    for (let row = start, offset = 0, open = columns; ;) {
      const nearest = this.relax(row, offset, open);
      if (nearest < 0) return false;
      const [column, distance] = [listed[nearest], distances[nearest]];
      open--;
      listed[nearest] = listed[open];
      distances[nearest] = distances[open];
      listedPrices[nearest] = listedPrices[open];
      listed[open] = column;
      distances[open] = distance;
      if (rowOf[column] === FREE) {
        for (let k = open + 1; k < columns; k++) prices[listed[k]] -= distance - distances[k];
        this.augment(column);
        return true;
      }
      row = rowOf[column];
      offset = distance - (this.cost[row][column] - prices[column]);
    }
  }

  /** Prices each column at its least cost, and gives it to that row if the row is free. */
  private reduceColumns(least: number): void {
    const { prices, cameFrom, columnOf, rowOf } = this;
    prices.fill(Infinity);
    for (let row = 0, settled = 0; row < this.cost.length && settled < prices.length; row++) {
      this.lowerPrices(row);
      while (settled < prices.length && prices[settled] === least) settled++;
    }
    for (let j = 0; j < prices.length; j++) {
      if (prices[j] === Infinity) prices[j] = 0;
      else if (columnOf[cameFrom[j]] === FREE) columnOf[(rowOf[j] = cameFrom[j])] = j;
    }
  }

  private lowerPrices(row: number): void {
    const { prices, cameFrom } = this;
    const costs = this.cost[row];
    for (let j = 0; j < prices.length; j++) {
      if (costs[j] >= prices[j]) continue;
      prices[j] = costs[j];
      cameFrom[j] = row;
    }
  }

  /**
   * Augmenting row reduction: a free row takes its cheapest column, and makes that as expensive as its second choice.
   * Returns the row that loses the column.
   */
  private bid(row: number): number {
    const { prices, columnOf, rowOf } = this;
    const costs = this.cost[row];
    let column = FREE;
    let least = Infinity;
    let second = Infinity;
    // The scan goes round from the first free column, near which a tie ends it.
    while (rowOf[this.firstFree] !== FREE) this.firstFree++;
    for (let left = costs.length, j = this.firstFree; left > 0; left--, j = j + 1 < costs.length ? j + 1 : 0) {
      const net = costs[j] - prices[j];
      if (net > second) continue;
      second = Math.max(net, least);
      if (net < least || (net === least && rowOf[j] === FREE && rowOf[column] !== FREE)) {
        column = j;
        least = net;
      }
      // No net cost is negative, so nothing can beat a free column at 0.
      if (second === 0 && rowOf[column] === FREE) break;
    }
    // A tie among columns that are taken, or a row with a single choice, is left to the search.
    const margin = second - least;
    if (!(margin < Infinity && (margin > 0 || rowOf[column] === FREE))) return FREE;
    prices[column] -= margin;
    const loser = rowOf[column];
    if (loser !== FREE) columnOf[loser] = FREE;
    columnOf[(rowOf[column] = row)] = column;
    return loser;
  }

  /** Extends the paths through one row, and returns the place in the list of the nearest open column, or −1. */
  private relax(row: number, offset: number, open: number): number {
    const { rowOf, listed, distances, listedPrices, cameFrom } = this;
    const costs = this.cost[row];
    let nearest = -1;
    let least = Number.MAX_VALUE;
    for (let k = 0; k < open; k++) {
      const column = listed[k];
      const through = costs[column] - listedPrices[k] + offset;
      let distance = distances[k];
      if (through < distance) {
        distances[k] = distance = through;
        cameFrom[column] = row;
      }
      // Among equals a free column is best, since it ends the search.
      if (distance <= least && (distance < least || (rowOf[column] === FREE && rowOf[listed[nearest]] !== FREE))) {
        least = distance;
        nearest = k;
      }
    }
    return nearest;
  }

  /** Shifts each row on the path to the column after it. */
  private augment(end: number): void {
    const { columnOf, rowOf, cameFrom } = this;
    for (let column = end; column !== FREE;) {
      const row = (rowOf[column] = cameFrom[column]);
      [columnOf[row], column] = [column, columnOf[row]];
    }
  }
}

/** For each row of a square matrix of finite costs, its column in a least-cost matching. */
export function cheapestPermutation(cost: Matrix): Int32Array {
  const matching = new Matching(rowsOf(cost), cost.columns);
  for (let row = 0; row < cost.rows; row++) if (matching.columnOf[row] === FREE) matching.assign(row);
  return matching.columnOf;
}
