import { defineConfig } from 'vitest/config'
import { textImports } from './scripts/text-imports.js'

export default defineConfig({
  plugins: [textImports],
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
