import { expect, it } from 'vitest'
import { fit, InputError } from '../../../src/index.ts'
import { judgedOnly, simulatedExamples } from '../../support/simulate.ts'

const judge = { misses: 0, falseAlarms: 0 }
const people = (count) => simulatedExamples(count, 1)
const paired = (count) => simulatedExamples(count, 1, { judge })
const judged = (count) => judgedOnly(simulatedExamples(count, 2, { judge }))

it.each([
  [people(21), { method: 'rcps' }, /at least 22 labelled/],
  [people(100), { bound: 'hoeffding' }, /at least 116 labelled/],
  [people(50), { method: 'crc', loss: 'false-share-kept' }, /does not cover .* `method: "rcps"`/],
  [
    people(50),
    { method: 'spi', loss: 'false-share' },
    /does not use `loss`.*crc, rcps, ppi, gespi/,
  ],
  [people(50), { method: 'crc', delta: 0.1 }, /does not use `delta`.*rcps/],
  [people(50), { loss: 'false-share', bound: 'binomial' }, /covers only .* `bound: "wsr"`/],
  [people(50), { bound: 'pinelis-utev' }, /`variation`/],
  [people(50), { loss: 'false-share', maxFalse: 1 }, /`maxFalse` goes only with/],
  [people(50), { cap: 2 }, /`cap` belongs to `loss: "false-count"`/],
  [people(50), { learnGroups: true }, /learning groups .* takes about 173/],
  [people(50), { method: 'gespi' }, /only a judge has labelled.*`borrowed`/],
  [people(50), { borrowed: people(5) }, /cannot borrow.*"spi"` or gespi/],
  [[...people(50), ...judged(90)], { method: 'ppi' }, /both a "label" and a "judge".*gespi/],
  [[...paired(50), ...judged(20)], { method: 'ppi' }, /20 against 50.*rcps/],
  [[...paired(25), ...judged(30)], { method: 'ppi' }, /cannot certify.*"rcps"` or gespi/],
  [[...people(15), ...judged(90)], { alpha: 0.05, epsilon: 0.01 }, /at least 16 labelled/],
  [[...people(10), ...judged(200)], { method: 'spi', alpha: 0.02 }, /at least 12 labelled/],
  [[...people(15), ...judged(90)], { alpha: 0.3, floor: 0.9 }, /no beta gives a floor of 90%/],
  [[...people(15), ...judged(90)], { subsets: 7 }, /take 105 .* there are 90/],
  [judged(90), { method: 'spi' }, /`labels: "judge"`/],
])('says why request %# is impossible, and what would work', async (examples, options, message) => {
  const refusal = fit(examples, { combine: 'mean', ...options })
  await expect(refusal).rejects.toThrow(InputError)
  await expect(refusal).rejects.toThrow(message)
})
