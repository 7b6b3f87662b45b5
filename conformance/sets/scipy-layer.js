// Compares nadir/scipy with the SciPy that Python has: names, keywords, the shapes of results, answers and exceptions.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as scipy from 'nadir/scipy';
import { badCalls, calls, constructions, looseCalls } from '../scipy/calls.js';
import { hasEffect } from '../scipy/effects.js';
import { optionSamples, samples, valuesFor } from '../scipy/samples.js';

export const title = 'nadir/scipy beside SciPy';
export const isLong = true;

/** Every method that has a page of options in SciPy 1.17. */
const METHODS = Object.entries({
  minimize:
    'nelder-mead,powell,cg,bfgs,newton-cg,l-bfgs-b,tnc,cobyla,cobyqa,slsqp,dogleg,trust-ncg,trust-krylov,trust-exact,trust-constr',
  minimize_scalar: 'brent,golden,bounded',
  root: 'hybr,lm,broyden1,broyden2,anderson,diagbroyden,linearmixing,excitingmixing,krylov,df-sane',
  root_scalar: 'bisect,brentq,brenth,ridder,toms748,secant,newton,halley',
  linprog: 'highs,highs-ds,highs-ipm,simplex,revised simplex,interior-point',
  milp: 'highs',
  quadratic_assignment: 'faq,2opt',
}).flatMap(([solver, methods]) => methods.split(',').map((method) => [solver, method]));

/** Fields that depend on the path taken, or hold one of many right values. Whole numbers in a tuple are counts. */
const INCIDENTAL =
  /\.(n[a-z]*ev|nit|niter|iterations|func\w*alls|constr_n\w+|execution_time|hess_inv|direc|fjac|r|ipvt|qtf|population\w*|mip_node_count|status|minimization_failures|final_simplex|cg_\w+|tr_radius|constr_penalty|barrier_\w+)\b|^fmin_(powell\[2|bfgs\[3)/;
const ERRORS = { ValueError: 'RangeError' };

function askPython(request) {
  const script = fileURLToPath(new URL('../scipy/reference.py', import.meta.url));
  const { status, stdout, stderr } = spawnSync('python3', [script], {
    input: JSON.stringify(request),
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout, (_, value) => (value?.number ? Number(value.number) : value));
}

/** Runs a call with the console silenced, and gives its result or what it threw. */
async function attempt(run) {
  const { log, warn } = console;
  console.log = console.warn = () => {};
  try {
    return await run();
  } catch (error) {
    return { raises: error.name, message: error.message };
  } finally {
    Object.assign(console, { log, warn });
  }
}

const kindOf = (value) => (Array.isArray(value) ? `array of ${value.length}` : value === null ? 'null' : typeof value);

/** Where `ours` differs from `theirs`: in shape, or with `byValue` in a number too. */
function differences(ours, theirs, path, byValue) {
  if (kindOf(ours) !== kindOf(theirs)) return [`${path} is ${kindOf(ours)}, not ${kindOf(theirs)}`];
  if (typeof theirs === 'object' && theirs !== null) {
    const keys = Object.keys(theirs);
    const place = (key) => (Array.isArray(theirs) ? `${path}[${key}]` : `${path}.${key}`);
    return keys.flatMap((key) => differences(ours[key], theirs[key], place(key), byValue));
  }
  if (!byValue || typeof theirs === 'string' || INCIDENTAL.test(path)) return [];
  const isCount = /^\w+\[\d\]$/.test(path) && [ours, theirs].every(Number.isInteger);
  const isNear = ours === theirs || Math.abs(ours - theirs) <= 2e-3 * (1 + Math.abs(theirs));
  return isCount || isNear ? [] : [`${path} is ${ours}, not ${theirs}`];
}

/** `gaps` is how many of the faults are known: `--detail` lists them. */
function score(label, total, faults, gaps = 0) {
  return {
    label: `${label}, of ${total}`,
    value: total - faults.length,
    atLeast: total - gaps,
    detail: faults.join('\n      '),
  };
}

/** Each of SciPy's keywords must be accepted at its default. */
async function keywordScore(keywords) {
  const faults = [];
  let total = 0;
  for (const [name, defaults] of Object.entries(keywords)) {
    const sample = [...calls, ...looseCalls, ...constructions].find((call) => call.name === name);
    for (const [keyword, value] of Object.entries(defaults)) {
      total++;
      const result = await attempt(() => (sample?.run ?? samples[name][0])({ [keyword]: value }));
      if (result?.raises) faults.push(`${name}(${keyword}): ${result.message}`);
    }
  }
  return score('keywords accepted at their defaults', total, faults);
}

/** `groups` holds a label, sample calls and the keywords to try on them. */
async function effectScore(label, groups, gaps) {
  const faults = [];
  for (const [owner, runs, names] of groups) {
    for (const name of names) if (!(await hasEffect(runs, name, valuesFor(name)))) faults.push(`${owner}: ${name}`);
  }
  return score(label, groups.flatMap(([, , names]) => names).length, faults, gaps);
}

async function callScore(label, some, results, compare, gaps) {
  const faults = [];
  for (const [k, { name, python, run }] of some.entries()) {
    const found = compare(await attempt(run), results[k], name);
    if (found.length > 0) faults.push(`${python}: ${found.slice(0, 4).join('; ')}`);
  }
  return score(label, some.length, faults, gaps);
}

export async function scores() {
  if (spawnSync('python3', ['-c', 'import scipy']).status !== 0) return 'Python has no SciPy';
  const good = [...calls, ...looseCalls];
  const { keywords, options, results } = askPython({
    methods: METHODS,
    calls: [...good, ...badCalls].map(({ python }) => python),
  });

  const names = Object.keys(keywords);
  const byFunction = names.map((name) => [name, samples[name] ?? [], Object.keys(keywords[name])]);
  const byMethod = METHODS.map((pair, k) => [pair.join(' '), optionSamples(...pair), options[k]]);
  const compare = (byValue) => (ours, theirs, name) =>
    ours?.raises || theirs?.raises
      ? [ours?.message ?? `SciPy raises ${theirs.raises}`]
      : differences(ours, theirs, name, byValue);
  const refusals = results.slice(good.length);
  const sameError = (ours, { raises }) =>
    raises && ours.raises === (ERRORS[raises] ?? raises) ? [] : [`${ours.raises}, not ${raises}`];
  return [
    score(
      'public names',
      names.length,
      names.filter((name) => !(name in scipy || name in scipy.elementwise)),
      1,
    ),
    await keywordScore(keywords),
    await effectScore('keywords with an effect that a test shows', byFunction, 8),
    await effectScore("methods' options with an effect that a test shows", byMethod, 27),
    // Under constraints, the `jac` of SciPy's differential_evolution holds the constraints' Jacobians.
    await callScore('results of the same shape', good, results, compare(false), 1),
    await callScore('results whose answers agree to 2e-3', calls, results, compare(true), 1),
    await callScore('bad calls that throw', badCalls, refusals, (ours, theirs) =>
      ours.raises && theirs.raises ? [] : ['no error'],
    ),
    await callScore('the same kind of error', badCalls, refusals, sameError),
  ];
}
