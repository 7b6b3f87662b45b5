import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: ['src/*.ts'],
  // A worker pool's threads load this file by its path, from beside the bundle.
  copy: ['src/node/thread.js'],
  platform: 'neutral',
  target: 'es2023',
  dts: true,
  deps: { neverBundle: [/^node:/] },
  inputOptions: { resolve: { mainFields: ['module', 'main'] } },
});
