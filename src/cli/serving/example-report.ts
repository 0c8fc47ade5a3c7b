import type { Example } from '../../calibration/example.ts'
import type { Verdict } from '../../gate/verdict.ts'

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

/** The first that shows what the filter is for. The tally under it covers them all. */
function clearest(trials: Trial[]): Trial {
  const catches = trials.filter(
    ({ claims, verdict }) =>
      verdict.kept > 1 && claims.some(({ isTrue, kept }) => !isTrue && !kept),
  )
  const exact = catches.find(({ claims }) => claims.every(({ isTrue, kept }) => isTrue === kept))
  return exact ?? catches[0] ?? trials[0]
}

function tally(trials: Trial[]): string {
  const before = trials.filter(({ claims }) => claims.every(({ isTrue }) => isTrue))
  const after = trials.filter(({ claims }) => claims.every(({ isTrue, kept }) => isTrue || !kept))
  const truths = trials.flatMap(({ claims }) => claims.filter(({ isTrue }) => isTrue))
  const kept = truths.filter((claim) => claim.kept)
  return `Of ${trials.length} answers that the calibration never saw, ${before.length} had no false claim before filtering and ${after.length} after. ${kept.length} of their ${truths.length} true claims were kept.`
}

function curl({ url, policy, ownKeys }: Place): string {
  const key = ownKeys ? ' -H "authorization: Bearer $CLAIMGATE_ADMIN_TOKEN"' : ''
  return [
    `  curl ${url}/v1/filter -H 'x-claimgate-policy: ${policy}'${key} -d '{`,
    `    "context": "${TRY_THIS.context}",`,
    `    "response": "${TRY_THIS.response}"}'`,
  ].join('\n')
}

export function describeExample(trials: Trial[], place: Place): string {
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
    field('Held out', tally(trials)),
    '',
    'Try it from another terminal:',
    '',
    curl(place),
    '',
    'The guarantee holds for answers like these. For your own, calibrate on your own.',
    '',
  ].join('\n')
}
