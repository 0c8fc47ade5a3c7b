import { defineConfig } from 'tsdown'

export default defineConfig({
  entry: {
    index: 'src/index.ts',
    stats: 'src/stats/index.ts',
    cli: 'src/cli/main.ts',
  },
  platform: 'node',
  fixedExtension: false,
  loader: { '.md': 'text' },
  dts: true,
})
