import * as z from 'zod'
import { type Catalog, createSplitter } from '../../core/catalog.ts'
import type { Example } from '../../core/example.ts'
import { textOf } from '../../core/observer.ts'
import type { Resources } from '../../core/resources.ts'
import type { Run } from '../../core/scorer.ts'
import { parseOptions } from '../../errors.ts'
import { createExaminer, type Task } from '../../scorers/judge/task.ts'
import { changeClaims } from './change.ts'
import type { Pass, PassResult } from './pass.ts'

export const labellingOptionsSchema = z.strictObject({
  against: z
    .enum(['context', 'reference'])
    .optional()
    .describe('The trusted text (default: the reference where there is one, else the context)'),
  splitter: z
    .enum(['sentences', 'atomic'])
    .default('sentences')
    .describe('For examples without claims'),
  force: z.boolean().default(false).describe('Replace judge labels that are there already'),
})

export type LabellingOptions = z.input<typeof labellingOptionsSchema>

const result = z.object({
  id: z.int(),
  evidence: z.string(),
  verdict: z.enum(['supported', 'contradicted', 'absent']),
})

const task: Task<z.output<typeof result>, boolean> = {
  name: 'label',
  version: 2,
  prompt: 'label.v2',
  list: 'claims',
  result,
  read: (results) => results.map(({ verdict }) => verdict === 'supported'),
  sketch: (text) => ({ result: { evidence: text, verdict: 'supported' }, value: false }),
}

/** Fills each claim's `judge`. Its `label` is neither shown to the judge nor changed. */
export function createLabelling(
  catalog: Catalog,
  given: LabellingOptions,
  resources: Resources,
): Pass {
  const options = parseOptions(labellingOptionsSchema, given)
  const labeller = createExaminer(task, resources)
  const splitter = createSplitter(catalog, { name: options.splitter }, resources)
  const candidates = options.against ? [options.against] : (['reference', 'context'] as const)

  async function examine(example: Example, run: Run): Promise<PassResult> {
    const field = candidates.find((name) => example[name]?.trim())
    if (field === undefined) {
      const missing = candidates.map((name) => `"${name}"`).join(' or ')
      return { failure: `It has no ${missing} to label against. Add one.`, isUnfit: true }
    }
    const text = textOf(example, { splitter, scorers: [] })
    const claims = example.claims ?? (await splitter.split(text, run)).claims
    if (claims.length === 0) return {}
    const fields = { prompt: text.prompt, [field]: example[field] ?? '' }
    const texts = claims.map((claim) => claim.text)
    const labels = await labeller.examine({ source: text, fields, texts }, run)
    return {
      change: changeClaims(example, claims, (claim, index) => ({
        ...claim,
        judge: options.force ? labels[index] : (claim.judge ?? labels[index]),
      })),
    }
  }

  return {
    by: `model:${labeller.fingerprint.judgeModel}`,
    parts: [labeller],
    resources,
    isComplete: ({ claims }) =>
      !options.force && (claims?.every(({ judge }) => judge !== undefined) ?? false),
    examine,
  }
}
