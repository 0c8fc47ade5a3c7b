import { readAllExamples } from '../../../src/formats/examples.ts'
import { fit } from '../../../src/index.ts'
import { judgedOnly } from '../../support/simulate.ts'

const synthetic = await readAllExamples('examples/synthetic.jsonl')

/** With made-up conversations, users, samples and judge labels, so that every method applies. */
const examples = synthetic.map((example, index) => ({
  ...example,
  conversation: `c${index >> 1}`,
  turn: index % 2,
  user: `u${index % 10}`,
  samples: Array(5).fill(example.context),
  claims: example.claims.map((claim) => ({ ...claim, judge: claim.label })),
}))

const calibrating = examples.slice(0, 240)
// Ten users would be too few independent examples for a confidence.
const unrelated = calibrating.map(({ user: _user, ...example }) => example)
const mostlyJudged = [...unrelated.slice(0, 80), ...judgedOnly(unrelated.slice(80))]

const MARKDOWN = {
  group: 'product',
  context: 'The kettle holds 1.7 litres. It costs €45 and ships on 3 March. 水壶是钢做的。',
  response:
    '# The kettle\n\nThe facts:\n\n1. It won a prize in Oslo in 2019.\n2. **It holds 1.7 litres.** It ' +
    'costs €45.\n\n| Ships | Colour |\n| - | - |\n| 3 March | |\n| 9 June | Gold |\n\n水壶是钢做的。它会飞。',
}

export const answers = [
  ...examples.slice(-3).map(({ claims: _claims, ...answer }) => answer),
  MARKDOWN,
]

const mean = { combine: 'mean' }

const KINDS = {
  split: mean,
  'split-learned': {},
  'split-boosted': { combine: 'boosted' },
  'split-bounded': { combine: 'bounded' },
  'split-from-starter': { scoreFrom: 'starter' },
  'split-product': { rule: 'product' },
  'split-streaming': { streaming: true, delta: 0.1 },
  'split-no-reading': { reading: 'off' },
  'split-outages': { scorers: 'grounding,consistency,position' },
  conditional: { ...mean, groups: 'group', features: 'claimCount' },
  adaptive: { ...mean, retain: 0.7 },
  'adaptive-levels': { ...mean, levels: { support: 0.95, product: 0.8 } },
  crc: { ...mean, loss: 'false-share', alpha: 0.03 },
  'crc-groups': { ...mean, loss: 'false-share', alpha: 0.05, groups: 'group' },
  'crc-forest': { ...mean, loss: 'false-share', alpha: 0.1, learnGroups: true },
  rcps: { ...mean, loss: 'false-share-kept' },
  'rcps-shown': { among: 'shown', minKept: 0.3, alpha: 0.3 },
  ppi: { ...mean, method: 'ppi', alpha: 0.2 },
  spi: { ...mean, method: 'spi' },
  gespi: { ...mean, method: 'gespi' },
  clustered: { ...mean, method: 'clustered' },
  subsample: { ...mean, method: 'subsample' },
  'repeated-subsample': { ...mean, method: 'repeated-subsample' },
  'pooled-cdf': { ...mean, method: 'pooled-cdf' },
  'double-conformal': { ...mean, method: 'double-conformal', clusters: 'user', alpha: 0.3 },
  janet: { ...mean, method: 'janet', scale: 'turn' },
  'turn-budget': { ...mean, method: 'turn-budget' },
  federated: { ...mean, method: 'federated', sites: 'user' },
  local: { ...mean, method: 'local', near: 'words' },
  'split-annotated': { ...mean, quality: true, errorTypes: true },
  'split-gp': { combine: 'gp' },
  'full-ridge': { ...mean, method: 'full' },
  'full-lasso': { ...mean, regression: 'lasso' },
  attention: { ...mean, method: 'attention' },
}

export async function fitEveryKind() {
  const fitted = new Map()
  for (const [name, options] of Object.entries(KINDS)) {
    fitted.set(name, await fit(/pi$/.test(name) ? mostlyJudged : calibrating, options))
  }
  return fitted
}
