import { defineConfig } from 'tsdown';
import {
  asciiOnly,
  droppableHighs,
  licenceNotices,
  pureConstants,
  withoutCodeGeneration,
} from './scripts/bundle-plugins.js';
import { undefinedOptions } from './scripts/undefined-options.js';

export default defineConfig({
  entry: ['src/*.ts'],
  // Threads load these files by their paths, from beside the bundle.
  copy: ['src/node/thread.js', 'src/bullmq/heartbeat.js'],
  platform: 'neutral',
  target: 'es2023',
  dts: true,
  plugins: [withoutCodeGeneration, droppableHighs, pureConstants, asciiOnly, licenceNotices, undefinedOptions],
  logLevel: 'warn',
  checks: { pluginTimings: false },
  deps: { onlyBundle: false, neverBundle: [/^node:/] },
  inputOptions: { resolve: { mainFields: ['module', 'main'] } },
});
