import type { Example } from '../../core/example.ts'
import type { Verdict } from '../../core/verdict.ts'
import type { Evaluation } from '../../fitting/evaluation/evaluate.ts'

/** A held-out answer, filtered, beside the truth. */
export interface Trial {
  example: Example
  verdict: Verdict
  claims: { text: string; kept: boolean; isTrue: boolean }[]
}

interface Place {
  url: string
  policy: string
  ownKeys: boolean
}

const WIDTH = 88
const LABEL_WIDTH = 11

/** Short enough to read and to edit, and with no quote that a shell would trip on. */
export const TRY_THIS = {
  context: 'The kettle holds 1.7 litres of water. It costs 45 euros.',
  response: 'The kettle holds 1.7 litres of water. It won a design award in 2019.',
}

function field(label: string, text = ''): string {
  const line = new RegExp(`\\S.{0,${WIDTH - LABEL_WIDTH - 1}}(?=\\s|$)`, 'g')
  const lines = text.match(line) ?? []
  return label.padEnd(LABEL_WIDTH) + lines.join(`\n${' '.repeat(LABEL_WIDTH)}`)
}

/** The first that shows what the filter is for. The figures under it cover the whole set. */
function clearest(trials: Trial[]): Trial {
  const catches = trials.filter(
    ({ claims, verdict }) =>
      verdict.kept > 1 && claims.some(({ isTrue, kept }) => !isTrue && !kept),
  )
  const exact = catches.find(({ claims }) => claims.every(({ isTrue, kept }) => isTrue === kept))
  return exact ?? catches[0] ?? trials[0]
}

function measured({ splits, unfiltered, coverage, retention }: Evaluation): string {
  const percent = (share: number): string => `${Math.round(100 * share)}%`
  return `Over ${splits} random splits of the set, ${percent(unfiltered)} of held-out answers had no false claim before filtering, and ${percent(coverage)} after. On average an answer kept ${percent(retention)} of its claims.`
}

function curl({ url, policy, ownKeys }: Place): string {
  const key = ownKeys ? ' -H "authorization: Bearer $CLAIMGATE_ADMIN_TOKEN"' : ''
  return [
    `  curl ${url}/v1/filter -H 'x-claimgate-policy: ${policy}'${key} -d '{`,
    `    "context": "${TRY_THIS.context}",`,
    `    "response": "${TRY_THIS.response}"}'`,
  ].join('\n')
}

export function describeExample(trials: Trial[], evaluation: Evaluation, place: Place): string {
  const { example, verdict, claims } = clearest(trials)
  const removed = claims
    .filter(({ kept }) => !kept)
    .map(({ text, isTrue }) => `${text} (${isTrue ? 'true, but doubted' : 'false'})`)
  return [
    '',
    'An answer from the bundled set, which is synthetic: every name and fact is invented.',
    '',
    field('Source', example.context),
    field('Question', example.prompt),
    '',
    field('Before', example.response),
    field('Removed', removed.join('\n')),
    field('After', verdict.text),
    '',
    field('Guarantee', verdict.guarantee?.statement),
    field('Measured', measured(evaluation)),
    '',
    'Try it from another terminal:',
    '',
    curl(place),
    '',
    'The guarantee holds for answers like these. For your own, calibrate on your own.',
    'In a clone, or a project that has installed it, the command is "npx claimgate".',
    '',
  ].join('\n')
}
