// Feeds random input to the formula parser, the derivatives, the table reader and the solvers.
// Usage: run.js [seconds for each] [seed]. A find is printed with its input: make it a test.
import { Random } from '../src/core/random.ts';
import { fuzzDerivatives, fuzzIndexed, fuzzIndexedParser, fuzzParser } from './formulas.js';
import { fuzzSolvers } from './solvers.js';
import { fuzzTable } from './tables.js';

const seconds = Number(process.argv[2] ?? 120);
const seed = Number(process.argv[3] ?? Date.now());
const MOST_FINDS = 5;

for (const target of [fuzzParser, fuzzDerivatives, fuzzIndexedParser, fuzzIndexed, fuzzTable, fuzzSolvers]) {
  const random = new Random(seed);
  const end = performance.now() + 1000 * seconds;
  let cases = 0;
  let finds = 0;
  for (; performance.now() < end && finds < MOST_FINDS; cases++) {
    const find = await target(random);
    if (find === undefined) continue;
    finds++;
    console.log(`${target.name}: ${find}`);
    process.exitCode = 1;
  }
  console.log(`${target.name}: ${cases} cases from seed ${seed}, ${finds} finds`);
}
