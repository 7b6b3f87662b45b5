// Where the time goes in solving each model once, from a cold start. Usage: model-phases.js [NAME …]
import { readFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { fileURLToPath } from 'node:url';
import { names, readModel, solveModel } from './models.js';

const PHASES = ['compiling', 'derivatives', 'factorization', 'other'];
const COMPILERS = /^(formula|bind|sparseJacobian|sparseHessian|first|second)$/;

const bundles = new Map();

/** The source file of a frame, by the comments that a bundle has before each. */
function sourceOf({ url, lineNumber }) {
  if (!url.includes('/dist/')) return '';
  if (!bundles.has(url)) {
    let source = '';
    const lines = readFileSync(fileURLToPath(url), 'utf8').split('\n');
    bundles.set(
      url,
      lines.map((line) => (source = /^\/\/(?:#region)? src\/(\S+)$/.exec(line)?.[1] ?? source)),
    );
  }
  return bundles.get(url)[lineNumber];
}

/** The share of the samples in each phase. A call belongs to the phase of its caller unless it begins one. */
function shares({ nodes, samples }) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const counts = Object.fromEntries(PHASES.map((phase) => [phase, 0]));
  (function visit({ callFrame, hitCount = 0, children = [] }, phase) {
    const source = sourceOf(callFrame);
    if (source.startsWith('formula/') && phase !== 'compiling') {
      phase = COMPILERS.test(callFrame.functionName) ? 'compiling' : 'derivatives';
    } else if (/^linalg\/sparse\/(?!matrix)/.test(source)) phase = 'factorization';
    counts[phase] += hitCount;
    for (const id of children) visit(byId.get(id), phase);
  })(nodes[0], 'other');
  return PHASES.map((phase) => `${phase} ${Math.round((100 * counts[phase]) / samples.length)}%`).join(', ');
}

const session = new Session();
session.connect();
await session.post('Profiler.enable');
for (const name of process.argv.length > 2 ? process.argv.slice(2) : names) {
  const model = readModel(name);
  await session.post('Profiler.start');
  const before = process.cpuUsage();
  const { status, method, iterations, value, violation = 0 } = solveModel(model);
  const { user, system } = process.cpuUsage(before);
  const { profile } = await session.post('Profiler.stop');
  const error = Math.abs(value / model.best - 1).toExponential(0);
  console.log(
    `${name}: ${status} by ${method} in ${iterations} iterations, off by ${error}, violation ${violation.toExponential(0)}`,
  );
  console.log(`  ${Math.round((user + system) / 1000)} ms of CPU: ${shares(profile)}`);
}
