// Installs and builds only where that is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });
const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newestIn = (folder) =>
  Math.max(...readdirSync(folder, { recursive: true }).map((file) => changedAt(join(folder, file))));

if (!existsSync('node_modules/tsdown')) run('npm ci --include=dev --ignore-scripts');
if (changedAt('dist/cli.js') < Math.max(newestIn('src'), newestIn('assembly'))) run('npm run build');
