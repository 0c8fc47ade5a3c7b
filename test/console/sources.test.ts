import { expect, it } from 'vitest'
import { findDifferences } from '../../src/console/differences.ts'
import { findPassages, findQuestion, SourcePanel } from '../../src/console/sources.tsx'

const pick = (text: string, spans) => spans.map((span) => text.slice(...span))

it.each([
  ['The kettle holds 2 litres.', 'The kettle holds 1.7 litres.', ['2'], ['1.7']],
  ['It is safe for children.', 'It is not safe for a child.', [], ['not']],
  ['Oslo hosted the games.', 'Bergen hosts the game in 1994.', ['Oslo', 'hosted'], []],
  ['水壶是红色的。', '水壶是蓝色的。', ['红'], []],
])('marks what differs in %s', (claim, passage, added, dropped) => {
  const { inClaim, inPassage } = findDifferences(claim, passage)
  expect([pick(claim, inClaim), pick(passage, inPassage)]).toEqual([added, dropped])
})

const PASTED = 'The ferry leaves at noon, and it is rarely late. '.repeat(12)

it.each([
  `Use these notes.\n${PASTED}\nWhen does it leave?`,
  `When does it leave?\n\n${PASTED}`,
  `Is this useful?\n${PASTED}\nQuestion: When does it leave?\n${PASTED}\nAnswer:`,
])('finds the question among pasted sources', (prompt) => {
  expect(prompt.slice(...findQuestion(prompt))).toContain('When does it leave?')
  expect(prompt.slice(...findQuestion(prompt))).not.toContain('noon')
})

it('draws JSON as a tree, with the passage marked and the text escaped', () => {
  const sources = {
    context: `Data:\n${JSON.stringify({ shop: { name: '<b>Orrin</b>', opens: 'Monday at nine' }, tags: [] })}`,
  }
  const evidence = findPassages([{ text: 'It opens on Monday at nine.' }], sources)
  const page = SourcePanel({ sources, evidence }).toString()
  expect(page).toContain('<summary>shop</summary>')
  expect(page).toMatch(/<mark data-claims="0"><span class="string">Monday at nine/)
  expect(page).toContain('&lt;b&gt;Orrin')
})
