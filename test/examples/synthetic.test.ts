import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { syntheticSet } from '../../examples/synthetic/answers.ts'
import { exampleSchema } from '../../src/core/example.ts'

const text = readFileSync('examples/synthetic.jsonl', 'utf8')
const examples = text
  .trim()
  .split('\n')
  .map((line) => exampleSchema.parse(JSON.parse(line)))

it('is what its generator writes', () => {
  expect(text).toBe(syntheticSet())
})

it('has exact spans, a label on every claim, and no answer twice', () => {
  for (const { response, claims } of examples) {
    for (const claim of claims) {
      expect(response.slice(...claim.span)).toBe(claim.text)
      expect(claim.label).toBe(claim.errorTypes === undefined)
    }
  }
  expect(new Set(examples.map((each) => each.context + each.response)).size).toBe(examples.length)
})
