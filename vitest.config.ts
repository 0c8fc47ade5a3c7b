import { defineConfig } from 'vitest/config'

const markdownAsText = {
  name: 'markdown-as-text',
  transform: (source: string, path: string) =>
    path.endsWith('.md') ? `export default ${JSON.stringify(source)}` : undefined,
}

export default defineConfig({
  plugins: [markdownAsText],
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
