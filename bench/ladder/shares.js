// Where a solve's time goes, from V8's sampling profiler.
import { readFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { fileURLToPath } from 'node:url';

const USERS = /bench\/ladder\/problems\.js$/;
const CHECK = /^src\/(verify\/|minimize\/constrained\/(optimality|tangents|multipliers))/;
/** The bundler puts the path of each source file in a comment above its code. */
const SOURCE_MARK = /^\/\/(?:#region)? (src\/\S+)/;

const sourcesByLine = new Map();

function sourceOf({ url, lineNumber }) {
  if (!url.includes('/dist/')) return url;
  if (!sourcesByLine.has(url)) {
    let source = '';
    const lines = readFileSync(fileURLToPath(url), 'utf8').split('\n');
    sourcesByLine.set(
      url,
      lines.map((line) => (source = SOURCE_MARK.exec(line)?.[1] ?? source)),
    );
  }
  return sourcesByLine.get(url)[lineNumber];
}

/**
 * The shares of `work` that are spent in `users`' code, in the `check` of success apart from its calls of that code,
 * and in the `method`, which is all the rest. `hottest` lists functions, each with its own share.
 */
export async function sharesOf(work) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 200 });
  await session.post('Profiler.start');
  work();
  const { nodes } = (await session.post('Profiler.stop')).profile;
  session.disconnect();

  const byId = new Map(nodes.map((node) => [node.id, node]));
  const hits = { users: 0, method: 0, check: 0 };
  const own = new Map();
  function visit({ callFrame, hitCount, children = [] }, owner) {
    const source = sourceOf(callFrame);
    if (source.startsWith('node:inspector') || callFrame.functionName === '(program)') return;
    owner = USERS.test(source) ? 'users' : owner === 'method' && CHECK.test(source) ? 'check' : owner;
    hits[owner] += hitCount;
    const name = `${callFrame.functionName} ${source.split('/').at(-1)}`;
    own.set(name, (own.get(name) ?? 0) + hitCount);
    for (const id of children) visit(byId.get(id), owner);
  }
  visit(nodes[0], 'method');
  const all = hits.users + hits.method + hits.check;
  const hottest = [...own].sort((a, b) => b[1] - a[1]).map(([name, count]) => [name, count / all]);
  return { users: hits.users / all, method: hits.method / all, check: hits.check / all, hottest };
}
