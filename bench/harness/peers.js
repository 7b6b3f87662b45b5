// The kinds of peer. Each has a `name`, says why it is `missing` if it is, and has either a `command` or, if it runs in
// Node, a `prepare` like a case's `nadir`. `rest` gives the `floor`, the `aim`, or another `name`.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** The version of each peer that was asked for, or undefined where it is absent. */
export const versions = new Map();

function absence(name, findVersion, reason) {
  if (!versions.has(name)) versions.set(name, findVersion());
  return versions.get(name) ? undefined : reason;
}

function output(program, ...parameters) {
  const { status, stdout } = spawnSync(program, parameters, { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/** One BLAS thread, and no setting that keeps OpenBLAS from choosing its best kernel. */
export const pythonEnvironment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_'))),
  OPENBLAS_NUM_THREADS: '1',
  OMP_NUM_THREADS: '1',
};

const SCIPY_VERSION = 'import numpy, scipy; print(f"{scipy.__version__} with NumPy {numpy.__version__}")';
export const scipyMissing = () =>
  absence('SciPy', () => output('python3', '-c', SCIPY_VERSION), 'python3 has no SciPy');

/** `job` is [module, function, ...arguments] in scipy/. */
export const scipy = (job, rest) => ({
  name: 'SciPy',
  missing: scipyMissing,
  command: () => ['python3', pathOf('../scipy/serve.py'), JSON.stringify(job)],
  env: pythonEnvironment,
  ...rest,
});

function packageVersion(name) {
  try {
    return JSON.parse(readFileSync(pathOf(`../../node_modules/${name}/package.json`), 'utf8')).version;
  } catch {
    return undefined;
  }
}

async function load(name) {
  const exports = await import(name);
  // fmin's build is a UMD script in a package of modules, so it exports to a global. numeric sets one too.
  return globalThis[name] ?? exports;
}

/** `prepare` is (problem, the package) => solve. nadir must beat every package. */
export const npm = (name, prepare, rest) => ({
  name,
  floor: 1,
  missing: () => absence(name, () => packageVersion(name), 'it is not installed'),
  prepare: async (problem) => prepare(problem, await load(name)),
  ...rest,
});

const driverOf = (library) => pathOf(`../../.cache/bench/${library.toLowerCase()}`);

/** Compiles our driver of a C library, and returns the library's version. */
function compile(library) {
  const name = library.toLowerCase();
  const flags = output('pkg-config', '--cflags', '--libs', name);
  if (flags === undefined) return undefined;
  mkdirSync(pathOf('../../.cache/bench'), { recursive: true });
  const parameters = ['-O2', pathOf(`../native/${name}.c`), '-o', driverOf(library), ...flags.split(/\s+/), '-lm'];
  const { status } = spawnSync('cc', parameters, { stdio: 'inherit' });
  return status === 0 ? output('pkg-config', '--modversion', name) : undefined;
}

/** `job` is [name, size] in the driver in native/. */
export const native = (library, job, rest) => ({
  name: library,
  missing: () =>
    absence(library, () => compile(library), `it needs cc, pkg-config and lib${library.toLowerCase()}-dev`),
  command: () => [driverOf(library), ...job],
  ...rest,
});

/** The floor beside C on a small problem. */
export const WITHIN_THREE = { floor: 1 / 3 };

/** A peer in the Python that the environment variable names, or else in `python3`. Its `job` is as for SciPy. */
function pythonPeer(name, variable) {
  const python = process.env[variable] ?? 'python3';
  const module = name.toLowerCase();
  const findVersion = () => output(python, '-c', `import ${module}; print(${module}.__version__)`);
  return (job, rest) => ({
    name,
    missing: () => absence(name, findVersion, `${python} has no ${name}: set ${variable}`),
    command: () => [python, pathOf('../scipy/serve.py'), JSON.stringify(job)],
    env: pythonEnvironment,
    ...rest,
  });
}

/** Optuna's default sampler, TPE. */
export const optuna = pythonPeer('Optuna', 'OPTUNA_PYTHON');

/** Ipopt through CasADi. */
export const casadi = pythonPeer('CasADi', 'CASADI_PYTHON');
