import { describe, expect, it } from 'vitest'
import { TooFewExamplesError } from '../../../src/errors.ts'
import {
  designSchema,
  floorUnder,
  loadDesign,
  planDesign,
} from '../../../src/methods/design/design.ts'
import { answersWith, answerWith } from './answers.ts'

function plan(answers, options) {
  const planned = planDesign(answers, { alpha: 0.1, streaming: false, ...options })
  const place = loadDesign(designSchema.parse(JSON.parse(JSON.stringify(planned.design))))
  return { ...planned, place: (fields, scores?) => place(answerWith(fields, scores)) }
}

const inGroups = (sizes) =>
  Object.entries(sizes).flatMap(([group, size]) => answersWith(size, { group }))
const withheld = (pattern) => ({ reason: expect.stringMatching(pattern) })

describe('groups', () => {
  const groups = ['group']

  it('may overlap, within a field and across fields', () => {
    const answers = [
      ...answersWith(9, { group: ['b', 'a'], model: 'x' }),
      ...answersWith(9, { group: 'c', model: 'y' }),
    ]
    const { place } = plan(answers, { groups: ['group', 'model'] })
    expect(place({ group: ['a', 'c'], model: 'y' }).row).toEqual([1, 1, 0, 1, 0, 1])
  })

  it('need nine examples at alpha 0.1, and the notes name those that fall short', () => {
    const { place, answers, notes } = plan(inGroups({ a: 9, b: 8 }), { groups })
    expect(place({ group: 'a' })).toEqual({ row: [1, 1], pooled: false })
    expect(place({ group: 'b' })).toEqual(withheld(/too few examples/))
    expect(answers).toHaveLength(9)
    expect(notes).toEqual([expect.stringMatching(/under the 9 .*"b" has 8.*withheld/)])
  })

  it('withhold an answer with any group never seen, and do not quote it', () => {
    const { place } = plan(inGroups({ a: 9 }), { groups })
    for (const group of ['private', ['a', 'private'], '__proto__']) {
      expect(place({ group })).toEqual(withheld(/too few examples with this answer's "group"/))
    }
    expect(place({ group: 'private' }).reason).not.toContain('private')
  })

  it('ask for a missing field, unless enough examples lacked it too', () => {
    for (const group of [undefined, '', []]) {
      expect(plan(inGroups({ a: 9 }), { groups }).place({ group })).toEqual(
        withheld(/has no "group"/),
      )
      const { place } = plan([...inGroups({ a: 9 }), ...answersWith(9)], { groups })
      expect(place({ group }).row).toEqual([1, 1, 0])
    }
  })

  it('share a pool on request, but for a group that one more answer would lift out of it', () => {
    const answers = inGroups({ a: 9, b: 8, c: 3 })
    const { place, rows, notes } = plan(answers, { groups, smallGroups: 'pool' })
    expect(rows).toHaveLength(20)
    expect(place({ group: 'a' })).toEqual({ row: [1, 1, 0], pooled: false })
    for (const group of ['c', 'new'])
      expect(place({ group })).toEqual({ row: [1, 0, 1], pooled: true })
    expect(place({ group: 'b' })).toEqual(withheld(/too few examples/))
    expect(notes[0]).toMatch(/share one threshold.*exactly 8 is withheld/)
  })

  it('have no pool for a new group when no example was in a small one', () => {
    const { place } = plan(inGroups({ a: 9 }), { groups, smallGroups: 'pool' })
    expect(place({ group: 'new' })).toEqual(withheld(/too few examples/))
  })

  it('are refused when all are small, when none exists, and when there are too many', () => {
    const tooSmall = () => plan(inGroups({ a: 8, b: 8 }), { groups })
    expect(tooSmall).toThrow(TooFewExamplesError)
    expect(tooSmall).toThrow(/at least 9 .* has 8/)
    expect(() => plan(answersWith(9), { groups: ['topic'] })).toThrow(
      /No example has the field "topic"/,
    )
    const many = inGroups(Object.fromEntries(Array.from({ length: 301 }, (_, name) => [name, 1])))
    expect(() => plan(many, { groups, alpha: 0.5 })).toThrow(/301 groups.*limit is 300/)
  })
})

describe('features', () => {
  const answers = answersWith(40, { turn: 1, features: { views: 3, paid: true, topic: 'law' } })

  it.each([
    ['promptLength', 3],
    ['contextLength', 4],
    ['responseLength', 24],
    ['turn', 2],
    ['claimCount^2', 9],
    ['firstScore', 0.4],
    ['meanScore', 0.4],
    ['scoreSpread', 0.3],
    ['minScore', 0.1],
    ['maxScore', 0.7],
    ['views^3', 125],
    ['features.views', 5],
    ['paid', 0],
  ])('%s is %s', (name, value) => {
    const fields = {
      prompt: 'Why',
      context: 'Text',
      turn: 2,
      features: { views: '5', paid: false },
    }
    const { place } = plan(answers, { features: [name] })
    expect(place(fields, [0.4, 0.1, 0.7]).row).toEqual([1, expect.closeTo(value, 5)])
  })

  it('are finite for an answer with no claims', () => {
    const features = ['firstScore', 'meanScore', 'scoreSpread', 'minScore', 'maxScore']
    expect(plan(answers, { features }).place({}, []).row).toEqual([1, 0, 0, 0, 0, 0])
  })

  it.each([undefined, '', 'many', 1e200])('withhold an answer whose value is %j', (views) => {
    const { place, notes } = plan([...answers, ...answersWith(8)], { features: ['views^2'] })
    expect(place({ features: { views } })).toEqual(withheld(/no number for "views"/))
    expect(notes).toEqual([expect.stringMatching(/in 8 of the .* withheld/)])
  })

  it('give the answers that lack one a column, when there are enough of them', () => {
    const { place } = plan([...answers, ...answersWith(9)], { features: ['views'] })
    expect([place({}).row, place({ features: { views: 0 } }).row]).toEqual([
      [1, 0, 1],
      [1, 0, 0],
    ])
  })

  it('stream only if they are known at the first claim', () => {
    const streaming = (features) => () => plan(answers, { features, streaming: true })
    expect(streaming(['views', 'promptLength', 'firstScore'])).not.toThrow()
    expect(streaming(['meanScore^2'])).toThrow(/"meanScore" is known only when .*`streaming`/)
  })

  it.each([
    ['viewz', /No example has the feature "viewz". Choose from: views, .*claimCount/],
    ['constructor', /No example has the feature/],
    ['topic', /not a number.*`groups: "topic"`/],
    ['views^0.5', /Cannot read the feature/],
  ])('%s is refused', (name, message) => {
    expect(() => plan(answers, { features: [name] })).toThrow(message)
  })

  it('note a name that a built-in one takes, and too few examples for so many', () => {
    const { notes } = plan(answersWith(9, { features: { claimCount: 7 } }), {
      features: ['claimCount'],
    })
    expect(notes.join()).toMatch(/write features.claimCount.*under 36 calibrating examples/)
  })
})

it('puts the floor under every score, and does not move it for a slightly lower one', () => {
  const floors = [[0, 1], [0.5], [-5, 5], [-6], [-8]].map((scores) => floorUnder([{ scores }]))
  expect(floors).toEqual([-(2 ** -10), -(2 ** -10), -8, -8, -16])
})
