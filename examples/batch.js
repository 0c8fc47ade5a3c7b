// Filters stored answers, and prints one verdict a line. `claimgate filter` does this for files.
import { readFileSync } from 'node:fs'
import { createGate, fit } from 'claimgate'

const lines = readFileSync(new URL('synthetic.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
const examples = lines.map((line) => JSON.parse(line))

// The labelled answers calibrate. The rest play the new ones, whose labels nobody knows.
const labelled = examples.slice(0, 200)
const answers = examples.slice(200)

const gate = createGate({ calibration: await fit(labelled, { alpha: 0.1 }) })

let removed = 0
for (const { id, prompt, context, response } of answers) {
  const verdict = await gate.filter({ id, prompt, context, response })
  removed += verdict.removed
  console.log(JSON.stringify(verdict))
}
console.error(`Filtered ${answers.length} answers, and removed ${removed} claims.`)
