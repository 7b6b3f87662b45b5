import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { nativeSource } from './test/support/native-source.js';

const shared = {
  tags: [{ name: 'long', description: 'Takes seconds, so runs with `npm run conformance`.' }],
  // Nothing here is timed: the limits only catch a hang, even on a slow machine.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  server: { deps: { external: [/\.cache\/native-source\//] } },
};
const project = (test) => ({ plugins: [nativeSource], test: { ...shared, ...test } });

export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    globalSetup: 'test/support/native-source.js',
    projects: [
      project({ name: 'unit', include: ['test/**/*.test.js'], exclude: ['test/integration/**'], isolate: false }),
      project({ name: 'integration', include: ['test/integration/**/*.test.js'] }),
    ],
  },
});
