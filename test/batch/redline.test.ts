import { parse } from 'parse5'
import { expect, it } from 'vitest'
import { createReviewer } from '../../src/batch/review.ts'
import { fixture } from '../formats/reading.ts'
import { BAD, filtered, GOOD, toLines, workspace } from './workspace.ts'

const elementsIn = (node) =>
  (node.childNodes ?? []).flatMap((child) => (child.tagName ? [child, ...elementsIn(child)] : []))

const textOf = (node) => node.value ?? node.childNodes.map(textOf).join('')

const textsOf = (page: string, tag: string) =>
  elementsIn(parse(page))
    .filter(({ tagName }) => tagName === tag)
    .map(textOf)

it('strikes what went, says why, and marks what was not checked', async () => {
  const { output } = await filtered('a.md', fixture('report.md'), { annotate: true })
  expect(textsOf(output, 'del')).toEqual([
    'Struck',
    BAD,
    'Penguins receive 77 golden trumpets.',
    'Volcanic Mongolia',
    'Astronauts juggle 512 pineapples on Neptune.',
  ])
  expect(textsOf(output, 'aside')[0]).toMatch(
    /^1\. Score -?\d\.\d+, needs over \d\.\d+\. No passage/,
  )
  expect(textsOf(output, 'mark')[1]).toContain('ledgerloft cancel --now')
  expect(output.indexOf('With probability 60%')).toBeLessThan(output.indexOf(GOOD))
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

it('shows the report as it is rendered, with cuts inside its rows and emphasis', async () => {
  const report = `# Prices\n\n${GOOD} **Zebras** mint *doubloons.*\n\n| Plan | Cost |\n|---|---|\n| Basic plan | costs $9 a month |\n| Walrus | 4,000 trumpets |\n`
  const { output } = await filtered('a.md', report, { annotate: true })
  expect(output).toContain('<h3>Prices</h3>')
  expect(output).toContain('<strong><del>Zebras</del></strong><del> mint </del><em><del>doubloons.')
  expect(output).toMatch(/<td><del>Walrus<\/del><\/td>\s*<td><del>4,000 trumpets<\/del><sup>2/)
})

it('gives the nearest passage, from whichever source holds it', async () => {
  const response = `${GOOD} Walrus owners juggle 512 invoices. Penguins sell golden ferries.`
  const record = { context: 'Two ferries sail.', response }
  const { output } = await filtered('a.jsonl', toLines([record]), { annotate: true })
  expect(textsOf(output, 'cite')).toEqual([
    expect.stringMatching(/sources\.txt, line 3$/),
    'its context',
  ])
  expect(textsOf(output, 'q')).toEqual([
    expect.stringContaining('account owner'),
    'Two ferries sail.',
  ])
})

const redlineOf = (original: string, claims: object[]) => {
  const verdict = { status: 'checked', threshold: 0.5, kept: 1, removed: 1, claims }
  const parts = [{ title: 'a', original, verdict }]
  return createReviewer({ text: '', places: [] }).writeRedline({ parts }, 'a')
}

it('shows the atomic claims of a partly kept sentence, and their faults', async () => {
  const section = await redlineOf('It is red and big.', [
    { text: 'It is red.', span: [0, 18], score: 0.9, kept: true },
    {
      text: 'It is big.',
      span: [0, 18],
      score: 0.1,
      kept: false,
      errorTypes: { confirmed: [], possible: ['size'] },
    },
  ])
  expect(textsOf(section, 'del')).toEqual(['It is red and big.', 'It is big.'])
  expect(textsOf(section, 'ins')).toEqual(['It is red.'])
  expect(section).toContain('If it is false, the error may be: size.')
})

it('loses no cut that starts where Markdown shows nothing', async () => {
  const claims = [{ text: 'b) now.', span: [10, 17], score: 0, kept: false }]
  expect(textsOf(await redlineOf('See [it](ab) now. Yes.', claims), 'del')).toEqual(['b) now.'])
})
