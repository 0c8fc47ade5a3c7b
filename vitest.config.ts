import { defineConfig } from 'vitest/config'
import { textImports } from './scripts/text-imports.js'

export default defineConfig({
  plugins: [textImports],
  test: {
    include: ['test/**/*.test.ts'],
    // By default one core is left idle, which on a machine of two doubles the time.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
