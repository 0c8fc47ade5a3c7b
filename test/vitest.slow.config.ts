import { defineConfig } from 'vitest/config'
import base from '../vitest.config.ts'

export default defineConfig({
  plugins: base.plugins,
  test: {
    include: ['test/faults/*.fault.ts', 'test/release/*.check.ts'],
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 120_000, interval: 50 } },
  },
})
