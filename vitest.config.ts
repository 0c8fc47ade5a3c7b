import { defineConfig } from 'vitest/config'
import { textImports } from './scripts/text-imports.js'

/** These change their whole process for good. The rest share workers, which saves a third of the time. */
const ISOLATED = ['test/http/telemetry/tracing.test.ts', 'test/worker.test.ts']

export default defineConfig({
  plugins: [textImports],
  test: {
    // By default one core is left idle, which on a machine of two doubles the time.
    maxWorkers: '100%',
    testTimeout: 360_000,
    hookTimeout: 360_000,
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    projects: [
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
      {
        extends: true,
        test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: ISOLATED, isolate: false },
      },
    ],
  },
})
