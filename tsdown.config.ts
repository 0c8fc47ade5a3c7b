import { defineConfig } from 'tsdown'

export default defineConfig({
  entry: {
    index: 'src/index.ts',
    stats: 'src/stats/index.ts',
    postgres: 'src/postgres.ts',
    langchain: 'src/langchain.ts',
    worker: 'src/worker.ts',
    cli: 'src/cli/main.ts',
    'filter-thread': 'src/cli/filtering/thread.ts',
    'job-thread': 'src/cli/working/thread.ts',
  },
  platform: 'node',
  fixedExtension: false,
  loader: { '.md': 'text' },
  dts: true,
})
