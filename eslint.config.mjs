import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const PACKAGES = ['field', 'estimation', 'contracts', 'formats', 'runtime', 'views', 'alerts', 'archive'];
const SERVICES = ['acquisition', 'windowing', 'solver', 'monitor', 'notifier', 'recorder', 'web'];

const MAY_IMPORT = {
  'packages/field': [],
  'packages/estimation': ['field'],
  'packages/contracts': ['field'],
  'packages/formats': ['contracts'],
  'packages/runtime': ['contracts'],
  'packages/views': ['field', 'contracts'],
  'packages/alerts': ['contracts'],
  'packages/archive': ['contracts', 'alerts', 'field', 'runtime'],
  ...Object.fromEntries(SERVICES.map((service) => [`services/${service}`, PACKAGES])),
  'services/cli': [...PACKAGES, ...SERVICES],
};
const WITHOUT_IO = ['packages/field', 'packages/estimation'];

const boundaries = Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^@fringewatch/(?!(${allowed.join('|')})($|/))`,
            message: `${folder} may import ${allowed.join(', ') || 'no other workspace'}.`,
          },
          {
            regex: `^(\\.\\./)+(packages/|services/)?(${[...PACKAGES, ...SERVICES, 'cli'].join('|')})/src/`,
            message: 'Import another workspace by its name.',
          },
          ...(WITHOUT_IO.includes(folder) ? [{ regex: '^node:', message: `${folder} does no I/O.` }] : []),
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', '.cache', '**/*.generated.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: {
        project: ['./tsconfig.lint.json', './packages/estimation/kernel/tsconfig.json'],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  boundaries,
  {
    // In AssemblyScript an assertion converts between number types, which TypeScript takes for one.
    files: ['packages/estimation/kernel/**/*.ts'],
    rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' },
  },
  {
    // Tests need no annotations, so their values are often `any`.
    files: ['**/*.test.ts', 'test/**/*.ts'],
    rules: Object.fromEntries(
      [
        'explicit-function-return-type',
        'no-explicit-any',
        'no-unsafe-argument',
        'no-unsafe-assignment',
        'no-unsafe-call',
        'no-unsafe-member-access',
        'no-unsafe-return',
      ].map((rule) => [`@typescript-eslint/${rule}`, 'off']),
    ),
  },
);
