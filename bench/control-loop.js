// A prepared solver beside a fresh call from the same shifted plan, in the closed loops of control.js.
import { GCProfiler } from 'node:v8';
import * as fresh from 'nadir';
import { minimize } from 'nadir/prepared';
import { callsOf, closedLoop, variants } from './control.js';
import { median } from './harness/measure.js';

/** Each phase of a row ends after so many steps, or so many milliseconds. */
const paces = { full: { warm: [3000, 1500], timed: [1000, 1000] }, quick: { warm: [40, 100], timed: [40, 100] } };
const TARGETS = 'The prepared solver is to take at most half the calls, and to leave under 20 kB.';

/** Each gives the function that solves one step's problem from a plan. */
const contenders = {
  prepared(problem) {
    const [cost, options] = problem.pose();
    const solver = minimize(cost, problem.start, options);
    return (plan) => solver.solve(plan, problem.changes);
  },
  // Its formulas have to be read again for each new state.
  fresh: (problem) => (plan) => {
    const [cost, options] = problem.pose();
    return fresh.minimize(cost, plan, options);
  },
};

function repeat([steps, milliseconds], step) {
  const end = performance.now() + milliseconds;
  let count = 0;
  for (; count < steps && (count < 10 || performance.now() < end); count++) step();
  return count;
}

/** The bytes that `work` allocates on V8's heap, whether or not they have been collected since. */
function allocatedBy(work) {
  const profiler = new GCProfiler();
  profiler.start();
  const before = process.memoryUsage().heapUsed;
  work();
  const growth = process.memoryUsage().heapUsed - before;
  const used = ({ heapStatistics }) => heapStatistics.usedHeapSize;
  return profiler.stop().statistics.reduce((sum, run) => sum + used(run.beforeGC) - used(run.afterGC), growth);
}

function measure(makeProblem, contender, pace) {
  const { problem, step } = closedLoop((state) => makeProblem(state, fresh.formula));
  const solve = contender(problem);
  repeat(pace.warm, () => step(solve));
  const times = [];
  let [calls, failures] = [0, 0];
  const timed = (plan) => {
    const begun = performance.now();
    const result = solve(plan);
    times.push(1000 * (performance.now() - begun));
    calls += callsOf(result);
    failures += result.success ? 0 : 1;
    return result;
  };
  const bytes = allocatedBy(() => repeat(pace.timed, () => step(timed)));
  const steps = times.length;
  const middle = median(times);
  return {
    steps,
    median: middle,
    p99: times[Math.ceil(0.99 * steps) - 1],
    calls: calls / steps,
    kilobytes: bytes / steps / 1000,
    failures,
  };
}

/** Prints a row for each loop and contender, and returns them. */
export function runControlLoop({ quick }) {
  const line = (name, ...cells) => console.log(name.padEnd(44) + cells.map((cell) => cell.padStart(11)).join(''));
  console.log(`\nModel-predictive control of a pendulum, 20 inputs. ${TARGETS}`);
  line('', 'median µs', '99th µs', 'calls', 'garbage kB', 'solves');
  return Object.entries(variants).flatMap(([name, makeProblem]) =>
    Object.entries(contenders).map(([solver, contender]) => {
      const row = measure(makeProblem, contender, quick ? paces.quick : paces.full);
      line(
        `${name}: ${solver}`,
        ...[row.median, row.p99, row.calls, row.kilobytes, row.steps].map((value) => value.toFixed(0)),
      );
      if (row.failures > 0) {
        console.log(`  ${row.failures} solves FAILED`);
        process.exitCode = 1;
      }
      return { name: `${name}: ${solver}`, ...row };
    }),
  );
}
