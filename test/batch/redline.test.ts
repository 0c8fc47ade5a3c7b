import { parse } from 'parse5'
import { expect, it } from 'vitest'
import { redlineOf } from '../../src/formats/html/redline.ts'
import { fixture } from '../formats/reading.ts'
import { BAD, filtered, GOOD, toLines, workspace } from './workspace.ts'

const elementsIn = (node) =>
  (node.childNodes ?? []).flatMap((child) => (child.tagName ? [child, ...elementsIn(child)] : []))

const textsOf = (page: string, tag: string) =>
  elementsIn(parse(page))
    .filter(({ tagName }) => tagName === tag)
    .map(({ childNodes }) => childNodes[0].value)

it('strikes what went, says why, and marks what was not checked', async () => {
  const { output } = await filtered('a.md', fixture('report.md'), { annotate: true })
  expect(textsOf(output, 'del')).toEqual([
    BAD,
    'Penguins receive 77 golden trumpets.',
    'Volcanic Mongolia',
    'Astronauts juggle 512 pineapples on Neptune.',
    'Struck',
  ])
  expect(textsOf(output, 'small')[0]).toMatch(/^score -?\d\.\d+, needs over \d\.\d+$/)
  expect(textsOf(output, 'mark')[0]).toContain('ledgerloft cancel --now')
  expect(output).toContain('With probability 60%')
})

it("keeps answers, ids and files' names as text, on one page", async () => {
  const attack = '<img src=x onerror=alert(1)><script>alert(1)</script>'
  const record = { id: attack, model: attack, response: `${GOOD} ${attack}` }
  const space = workspace({ 'a.jsonl': toLines([record]), '<img>.md': `# A\n${attack}\n# B\nNo.` })
  await space.filter(['a.jsonl', '<img>.md'], 'page.html', { annotate: true })
  const page = space.read('page.html')
  expect(elementsIn(parse(page)).filter(({ tagName }) => /img|script/.test(tagName))).toEqual([])
  expect(textsOf(page, 'del')).toContain(attack)
  expect(textsOf(page, 'h1')).toHaveLength(1)
})

it('shows the atomic claims of a partly kept sentence', () => {
  const claims = [
    { text: 'It is red.', span: [0, 18], score: 0.9, kept: true },
    { text: 'It is big.', span: [0, 18], score: 0.1, kept: false },
  ]
  const verdict = { status: 'checked', threshold: 0.5, kept: 1, removed: 1, claims }
  const section = redlineOf('a', 'It is red and big.', verdict)
  expect(textsOf(section, 'del')).toEqual(['It is red and big.', 'It is big.'])
  expect(textsOf(section, 'ins')).toEqual(['It is red.'])
})
