// Each solve is a new process. It imports the built package, since Node is given no options.
import { execFileSync } from 'node:child_process';
import { pythonEnvironment, scipyMissing } from '../harness/peers.js';
import { distance } from '../problems.js';

const firstFit = (timesImport) => `
  let start = performance.now();
  const { curveFit, formula } = await import('nadir');
  const x = Array.from({ length: 50 }, (_, i) => i / 12);
  const y = x.map((t) => 2.5 * Math.exp(-1.3 * t) + 0.5);
  if (!${timesImport}) start = performance.now();
  const { params } = curveFit(formula('a*exp(-b*x) + c'), x, y, { start: { a: 1, b: 1, c: 0 } });
  const milliseconds = performance.now() - start;
  console.log(JSON.stringify({ milliseconds, x: [params.a, params.b, params.c] }));`;

const IMPORT_ALONE = `
import time
start = time.perf_counter()
import scipy.optimize
print('{"milliseconds": %f, "x": []}' % (1000 * (time.perf_counter() - start)))`;

const SCIPY_FIT = `
import time, numpy, scipy.optimize
x = numpy.arange(50) / 12
y = 2.5 * numpy.exp(-1.3 * x) + 0.5
start = time.perf_counter()
params, _ = scipy.optimize.curve_fit(lambda x, a, b, c: a * numpy.exp(-b * x) + c, x, y, [1, 1, 0])
print('{"milliseconds": %f, "x": %s}' % (1000 * (time.perf_counter() - start), params.tolist()))`;

/** `span` is what is timed: the whole process, the import and the fit, or the fit. */
function startupCase(name, span, floor) {
  const isFitAlone = span === 'fit';
  const launcher = (program, parameters, env) => () => () => {
    const outcome = JSON.parse(execFileSync(program, parameters, { env, cwd: new URL('..', import.meta.url) }));
    return span === 'process' ? { x: outcome.x } : outcome;
  };
  const python = launcher('python3', ['-W', 'ignore', '-c', isFitAlone ? SCIPY_FIT : IMPORT_ALONE], pythonEnvironment);
  return {
    name,
    startsProcesses: true,
    problem: () => ({}),
    nadir: launcher(process.execPath, ['--input-type=module', '--eval', firstFit(!isFitAlone)]),
    peers: [{ name: isFitAlone ? 'SciPy' : 'SciPy (the import alone)', floor, missing: scipyMissing, prepare: python }],
    error: (x) => (x.length === 0 ? 0 : distance(x, [2.5, 1.3, 0.5])),
    tolerance: 1e-8,
  };
}

export const cases = [
  startupCase("`import 'nadir'` and a first fit of 50 rows", 'import', 5),
  startupCase('The same, with the start of Node or Python', 'process'),
  // The floor is 7 ms where SciPy takes 1.1.
  startupCase('The first fit alone, after the import', 'fit', 1.1 / 7),
];
