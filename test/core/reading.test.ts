import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { createGate, evaluate, fit } from '../../src/library.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'

const HIRE = 'Bicycles can be hired for 12 euros a day.'
const HELMET = 'A helmet is included with every bicycle.'
const INVENTED = 'Walruses juggle purple lanterns.'
const context = `${HIRE} ${HELMET} The shop on Mill Lane opens at nine.`
const CODE = '```sh\nwipe --all\n```'

const examples = Array.from({ length: 30 }, (_, index) => {
  const untrue = 'Bicycles come with badgers, comets and gondolas.'
  return {
    context: `${context} Page ${index}.`,
    response: `${untrue} ${HIRE}`,
    errors: [[0, untrue.length]],
  }
})
const calibration = await fit(examples, { combine: 'mean', streaming: true })
const gate = createGate({ calibration })

async function stream(response: string, size: number, by = gate) {
  const answer = by.open({ context })
  let sent = ''
  for (let at = 0; at < response.length; at += size) {
    sent += await answer.push(response.slice(at, at + size))
  }
  return { sent, outcome: await answer.finish(response) }
}

it.each([
  ['a greeting', 'Good morning! What can I do for you?', 'Good morning! What can I do for you?'],
  [
    'courtesies around a fact',
    `Happy to help! ${HIRE} ${INVENTED} Anything else?`,
    `Happy to help! ${HIRE} Anything else?`,
  ],
  ['courtesies that are left over', `Happy to help! ${INVENTED} Anything else?`, undefined],
  ['a title that is left over', `# Annual report\n\n${INVENTED}\n\nConfidential`, undefined],
  [
    'a preface whose first paragraph goes',
    `Here is a summary:\n\n${INVENTED}\n\n${HIRE}`,
    `Here is a summary:\n\n${HIRE}`,
  ],
  [
    'a lost list after a sentence that counts its own items',
    `${HELMET} Two things are included: a helmet and a bicycle.\n\n1. ${INVENTED}\n2. ${INVENTED}`,
    `${HELMET} Two things are included: a helmet and a bicycle.`,
  ],
  ['a pronoun', `${HIRE} ${INVENTED} It opens at nine.`, HIRE],
  ['a caveat', `${HELMET} ${HIRE} However, walruses juggle lanterns.`, HELMET],
  ['a warning over code', `${HIRE}\n\nNever do this near walruses:\n\n${CODE}`, HIRE],
  ['a warning before a lead-in', `${HIRE}\n\nNever do this near walruses. Run:\n\n${CODE}`, HIRE],
  [
    'code under a plain lead-in',
    `Here is the command:\n\n${CODE}`,
    `Here is the command:\n\n${CODE}`,
  ],
])('gives the same text for %s, whole and streamed', async (_, response, text) => {
  const whole = await gate.check({ context, response })
  expect(whole.verdict).toMatchObject(text ? { text } : { status: 'withheld', kept: 0 })
  expect(whole.verdict.unchecked !== undefined).toBe(text?.includes(CODE) ?? false)
  const { sent, outcome } = await stream(response, 1)
  expect(outcome).toEqual(whole)
  expect((text ?? '').startsWith(sent)).toBe(true)
})

it('sends a courtesy with the first fact, and a fact once no caveat can follow', async () => {
  const answer = gate.open({ context })
  expect(await answer.push(`Happy to help! ${HIRE} How`)).toBe('')
  expect(await answer.push(' many ')).toBe(`Happy to help! ${HIRE}`)
})

it('never sends what the whole answer would lose, however it is put together', async () => {
  const parts = [
    ...[HIRE, HELMET, INVENTED, 'It opens at nine.', 'This walrus juggles.', 'No.', 'Yes.'],
    ...['However, walruses juggle.', 'However, a helmet is included.', 'Some say walruses juggle.'],
    ...['Sure!', 'Thanks for asking.', 'Is a helmet included?', 'Confidential', 'Summary'],
    ...[
      'Here are two steps:',
      'Here are the steps.',
      'Two walruses juggle:',
      'There are two ways.',
    ],
    ...[
      'Never juggle.',
      'Here is a summary:',
      'Run:',
      `\n${CODE}\n`,
      '\n```text\n',
      '**Risks**',
      'Walruses | lanterns',
    ],
  ]
  const joints = [' ', ' ', '\n', '\n\n', '\n\n## ', '\n\n# ', '\n- ', '\n1. ', '\n  - ', '\n> ']
  const pieces = fc.array(fc.tuple(fc.constantFrom(...joints), fc.constantFrom(...parts)), {
    maxLength: 9,
  })
  const flagging = createGate({ calibration, mode: 'flag' })
  const property = fc.asyncProperty(
    pieces,
    fc.integer({ min: 1, max: 30 }),
    fc.boolean(),
    async (drawn, size, flags) => {
      const by = flags ? flagging : gate
      const response = drawn.flat().join('').trim()
      const { sent, outcome } = await stream(response, size, by)
      expect(outcome).toEqual(await by.check({ context, response }))
      expect(outcome.verdict.text.slice(0, sent.length)).toBe(sent)
      if (outcome.verdict.status === 'withheld') expect(sent).toBe('')
    },
  )
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 600) })
})

it('leaves the scores alone with reading off', async () => {
  const off = await fit(examples, { combine: 'mean', reading: 'off' })
  const response = `${INVENTED} It opens at nine.`
  const verdict = await createGate({ calibration: off }).filter({ context, response })
  expect(verdict.text).toBe('It opens at nine.')
})

/** Each fact is false the more often, the lower it scores. A share `disputed` of greetings is false. */
function simulate(count: number, seed: number, disputed: number) {
  const random = seededRandom(seed)
  const texts = [
    'Hello!',
    'Walruses juggle.',
    'They also sing.',
    'However, seals dance.',
    'Otters swim.',
  ]
  return Array.from({ length: count }, (_, index) => ({
    prompt: `Request ${seed}-${index}`,
    response: texts.join(' '),
    claims: texts.map((text, at) => {
      const start = texts.join(' ').indexOf(text)
      const own = random()
      const label = random() > (at === 0 ? disputed : 0.5 * (1 - own))
      return { text, span: [start, start + text.length], label, scores: { own: 50 * own } }
    }),
  }))
}

it('covers at the level exactly, with ties and with greetings that are sometimes false', async () => {
  const [fits, each] = [100, 30]
  let covered = 0
  for (let seed = 0; seed < fits; seed++) {
    const fitted = await fit(simulate(99, seed, 0.03), { combine: 'mean', seed })
    const own = createGate({ calibration: fitted })
    for (const example of simulate(each, fits + seed, 0.03)) {
      const { claims } = await own.filter(example)
      covered += Number(claims.every(({ kept }, at) => !kept || example.claims[at].label))
      expect(claims[2].kept).toBe(claims[3].kept)
      expect(claims[0].kept).toBe(claims.slice(1).some(({ kept }) => kept))
    }
  }
  // Three standard errors, of the calibrations and the test draws together.
  expect(Math.abs(covered / (fits * each) - 0.9)).toBeLessThan(0.019)
})

it('needs no label for a greeting', async () => {
  const labelled = simulate(99, 1, 0)
  const unlabelled = labelled.map(({ claims: [greeting, ...rest], ...example }) => ({
    ...example,
    claims: [{ ...greeting, label: undefined }, ...rest],
  }))
  const [a, b] = await Promise.all(
    [labelled, unlabelled].map((set) => fit(set, { combine: 'mean' })),
  )
  expect(b.rule).toEqual(a.rule)
})

it('says so if the labels call greetings false, and then scores them like any claim', async () => {
  const disputed = simulate(300, 2, 0.5)
  expect((await fit(disputed, { combine: 'mean' })).notes.join()).toContain('Label it true')
  const learned = await fit(disputed)
  expect(learned.notes.join()).toContain('scored like any claim')
  expect(learned.score.reading).toEqual({ version: 1, streaming: false })
})

it('reports how many true answers go out untouched, and how many removed claims were true', async () => {
  // Every second answer has a false claim at 0.5. Under it lie a true one there, and one in half of the rest.
  const set = Array.from({ length: 400 }, (_, index) => ({
    prompt: `Request ${index}`,
    claims: [
      { text: 'One.', label: true, scores: { own: 0.9 } },
      { text: 'Two.', label: true, scores: { own: index % 4 === 0 ? 0.9 : 0.1 } },
      ...(index % 2 ? [{ text: 'Three.', label: false, scores: { own: 0.5 } }] : []),
    ],
  }))
  const { untouchedRate, removedTrueRate } = await evaluate(set, { combine: 'mean', splits: 30 })
  expect(untouchedRate).toBeCloseTo(0.5, 1)
  // Of four answers, three lose a true claim, and 0.4 an answer lose a false one.
  expect(removedTrueRate).toBeCloseTo(3 / (3 + 1.6), 1)
})

describe.skipIf(!hasPublicSets)('on the public sets', () => {
  it.each([
    ['ragtruth', 8],
    ['lfqa', 60],
  ])('costs %s at most 0.03 of retention', async (name, splits) => {
    const off = await evaluate(publicSet(name), { splits, reading: 'off' })
    const on = await evaluate(publicSet(name), { splits })
    expect(on.coverage).toBeGreaterThan(0.875)
    expect(off.retention - on.retention).toBeLessThan(0.03)
  })
})
