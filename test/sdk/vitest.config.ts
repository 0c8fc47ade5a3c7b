import { defineConfig } from 'vitest/config'
import base from '../../vitest.config.ts'

export default defineConfig({
  plugins: base.plugins,
  test: {
    include: ['test/sdk/*.sdk.ts', 'test/sdk/*.llama.ts'],
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 300_000,
  },
})
