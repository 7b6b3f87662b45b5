import { defineConfig } from 'tsdown';
import { licenceNotices, pureConstants, withoutCodeGeneration } from './scripts/bundle-plugins.js';

export default defineConfig({
  entry: ['src/*.ts'],
  // A worker pool's threads load this file by its path, from beside the bundle.
  copy: ['src/node/thread.js'],
  platform: 'neutral',
  target: 'es2023',
  dts: true,
  plugins: [withoutCodeGeneration, pureConstants, licenceNotices],
  logLevel: 'warn',
  checks: { pluginTimings: false },
  deps: { onlyBundle: false, neverBundle: [/^node:/] },
  inputOptions: { resolve: { mainFields: ['module', 'main'] } },
});
