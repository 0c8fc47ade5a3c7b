// node --import ./scripts/run-source.js examples/synthetic/generate.ts
import { writeFileSync } from 'node:fs'
import { syntheticSet } from './answers.ts'

writeFileSync(new URL('../synthetic.jsonl', import.meta.url), syntheticSet())
