import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = fileURLToPath(new URL('src', import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^nadir$/, replacement: `${source}/index.ts` },
      { find: /^nadir\/(\w+)$/, replacement: `${source}/$1.ts` },
    ],
  },
  test: {
    // Nothing here is timed: the limits only catch a hang, even on a slow machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: availableParallelism(),
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/**/*.test.js'], exclude: ['test/integration/**'], isolate: false },
      },
      { extends: true, test: { name: 'integration', include: ['test/integration/**/*.test.js'] } },
    ],
  },
});
