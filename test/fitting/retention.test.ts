import { expect, it } from 'vitest'
import { evaluate, fit } from '../../src/library.ts'
import { seededRandom } from '../../src/stats/random.ts'

const random = seededRandom(3)
/** One claim in ten is false, and scores a little lower. */
const examples = Array.from({ length: 400 }, (_, answer) => ({
  claims: Array.from({ length: 8 }, (_, at) => {
    const label = random() > 0.1
    const own = random() + random() + (label ? 0.35 : 0)
    return { text: `Claim ${at} of ${answer}.`, label, scores: { own: random() < 0.02 ? 3 : own } }
  }),
}))
const noteOf = async (options) =>
  (await fit(examples, { combine: 'mean', ...options })).notes.find((note) => /next to/.test(note))

it('says that a request would keep next to nothing, and offers one that keeps what it says', async () => {
  const note = await noteOf({ turns: 15, poolTurns: true })
  const [, kept, alpha] = /keep about (\d+)%.*false-share --alpha ([\d.]+\d)/.exec(note) ?? []
  const options = { combine: 'mean', loss: 'false-share', alpha: Number(alpha) }
  expect(await noteOf(options)).toBeUndefined()
  const { retention } = await evaluate(examples, { ...options, splits: 10 })
  expect(Math.abs(retention - Number(kept) / 100)).toBeLessThan(0.06)
})
