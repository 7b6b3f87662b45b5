import js from '@eslint/js';
import { defineConfig, includeIgnoreFile } from 'eslint/config';
import { importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import { fileURLToPath } from 'node:url';
import typescript from 'typescript-eslint';

/** The folders of src/, lowest first. Each may import only from those before it, so no two form a cycle. */
const layers = [
  ['core'],
  ['kernels', 'linalg'],
  ['formula', 'derivatives', 'parts'],
  ['verify'],
  ['lp', 'minimize', 'least-squares', 'roots', 'global'],
  ['prepared', 'stats', 'regression'],
  ['models', 'table', 'plot', 'node', 'bullmq', 'scipy', 'cli'],
].flat();

const layerRules = layers.map((folder, rank) => ({
  files: [`src/${folder}/**/*.ts`],
  rules: {
    'import-x/no-restricted-paths': [
      'error',
      {
        zones: [
          {
            target: `src/${folder}`,
            from: 'src',
            except: layers.slice(0, rank + 1).map((lower) => `./${lower}`),
            message: 'Imports point down the layers: see docs/architecture.md.',
          },
          // A bundle without `formula` must hold no parser. `derived`, in stats, reads the text of one.
          ...(rank > layers.indexOf('formula') && rank < layers.indexOf('models') && folder !== 'stats'
            ? [
                {
                  target: `src/${folder}`,
                  from: 'src/formula',
                  message: 'Solvers know formulas through core/symbolic.ts.',
                },
              ]
            : []),
        ],
      },
    ],
  },
}));

export default defineConfig(
  includeIgnoreFile(fileURLToPath(new URL('.gitignore', import.meta.url))),
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [typescript.configs.strict] },
  { rules: { eqeqeq: 'error', 'prefer-const': ['error', { destructuring: 'all' }] } },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: { 'import-x/extensions': ['.ts'], 'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] } },
    rules: { 'no-eval': 'error', 'no-new-func': 'error' },
  },
  layerRules,
);
