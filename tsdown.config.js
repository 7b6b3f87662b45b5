import { fileURLToPath } from 'node:url';
import { defineConfig } from 'tsdown';
import {
  asciiOnly,
  droppableHighs,
  licenceNotices,
  pureConstants,
  withoutCodeGeneration,
} from './scripts/bundle-plugins.js';
import { undefinedOptions } from './scripts/undefined-options.js';

/** TypeScript 7 writes the declarations in a tenth of the time. ESLint, TypeDoc and the tests need version 6's API. */
const nativePackage = import.meta.resolve(`@typescript/typescript-${process.platform}-${process.arch}/package.json`);
const nativeCompiler = fileURLToPath(new URL('lib/tsc', nativePackage));

/** No two of our modules may import each other's values. */
function onLog(level, log, handle) {
  if (log.code !== 'CIRCULAR_DEPENDENCY') return handle(level, log);
  if (!/\.d\.ts|node_modules/.test(log.message)) throw new Error(log.message);
}

export default defineConfig({
  entry: ['src/*.ts'],
  // Threads load these files by their paths, from beside the bundle.
  copy: ['src/node/thread.js', 'src/bullmq/heartbeat.js'],
  platform: 'neutral',
  target: 'es2023',
  dts: { tsgo: { path: nativeCompiler } },
  plugins: [withoutCodeGeneration, droppableHighs, pureConstants, asciiOnly, licenceNotices, undefinedOptions],
  logLevel: 'warn',
  checks: { pluginTimings: false, circularDependency: true },
  deps: { onlyBundle: false, neverBundle: [/^node:/] },
  inputOptions: { onLog, resolve: { mainFields: ['module', 'main'] } },
});
