import { configDefaults, defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    globalSetup: ['scripts/build-kernel.mjs'],
    // The system tests mostly wait for servers, so more files than cores can run at once.
    maxWorkers: 3,
    coverage: {
      include: ['{packages,services}/*/src/**/*.ts'],
      exclude: ['**/testing.ts', '**/testing/**', '**/*.generated.ts'],
      reporter: ['text-summary', 'html'],
      reportsDirectory: '.cache/coverage',
    },
    projects: [
      {
        test: {
          name: 'unit',
          include: ['{packages,services,deploy,test/stories}/**/*.test.ts'],
          exclude: [...configDefaults.exclude, '**/*.slow.test.ts'],
          testTimeout: 60_000,
        },
      },
      // Monte Carlo runs and long stories, which need no servers either.
      {
        test: {
          name: 'slow',
          include: ['{packages,services,deploy,test/stories}/**/*.slow.test.ts'],
          testTimeout: 180_000,
        },
      },
      {
        test: {
          name: 'system',
          include: ['test/**/*.test.ts'],
          exclude: [...configDefaults.exclude, 'test/stories/**'],
          globalSetup: ['test/support/build.ts'],
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
    ],
  },
});
