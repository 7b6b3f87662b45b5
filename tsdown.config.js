import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: ['src/*.ts'],
  platform: 'neutral',
  target: 'es2023',
  dts: true,
  deps: { neverBundle: [/^node:/] },
  inputOptions: { resolve: { mainFields: ['module', 'main'] } },
});
