// Each solve is a new process. It imports the built package, since Node is given no options.
import { execFileSync } from 'node:child_process';
import { pythonEnvironment, scipyMissing } from '../harness/peers.js';
import { distance } from '../problems.js';

const FIRST_FIT = `
  const start = performance.now();
  const { curveFit, formula } = await import('nadir');
  const x = Array.from({ length: 50 }, (_, i) => i / 12);
  const y = x.map((t) => 2.5 * Math.exp(-1.3 * t) + 0.5);
  const { params } = curveFit(formula('a*exp(-b*x) + c'), x, y, { start: { a: 1, b: 1, c: 0 } });
  const milliseconds = performance.now() - start;
  console.log(JSON.stringify({ milliseconds, x: [params.a, params.b, params.c] }));`;

const IMPORT_ALONE = `
import time
start = time.perf_counter()
import scipy.optimize
print('{"milliseconds": %f, "x": []}' % (1000 * (time.perf_counter() - start)))`;

function startupCase(name, isWholeProcess, floor) {
  const launcher = (program, parameters, env) => () => () => {
    const outcome = JSON.parse(execFileSync(program, parameters, { env, cwd: new URL('..', import.meta.url) }));
    return isWholeProcess ? { x: outcome.x } : outcome;
  };
  const python = launcher('python3', ['-c', IMPORT_ALONE], pythonEnvironment);
  return {
    name,
    startsProcesses: true,
    problem: () => ({}),
    nadir: launcher(process.execPath, ['--input-type=module', '--eval', FIRST_FIT]),
    peers: [{ name: 'SciPy (the import alone)', floor, missing: scipyMissing, prepare: python }],
    error: (x) => (x.length === 0 ? 0 : distance(x, [2.5, 1.3, 0.5])),
    tolerance: 1e-8,
  };
}

export const cases = [
  startupCase("`import 'nadir'` and a first fit of 50 rows", false, 5),
  startupCase('The same, with the start of Node or Python', true),
];
