import { defineConfig } from 'tsdown'
import { hoverText } from './scripts/hover-text.js'
import { textImports } from './scripts/text-imports.js'

export default defineConfig({
  entry: {
    index: 'src/index.ts',
    stats: 'src/stats/index.ts',
    postgres: 'src/postgres.ts',
    langchain: 'src/langchain.ts',
    ai: 'src/ai.ts',
    worker: 'src/worker.ts',
    cli: 'src/cli/main.ts',
    'filter-thread': 'src/batch/thread.ts',
    'model-process': 'src/model-process.ts',
    'scoring-thread': 'src/http/heavy/thread.ts',
    'job-thread': 'src/service/jobs/thread.ts',
  },
  platform: 'node',
  fixedExtension: false,
  plugins: [textImports, hoverText],
  dts: true,
  checks: { pluginTimings: false },
})
