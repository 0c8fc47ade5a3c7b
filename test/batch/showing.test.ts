import { expect, it } from 'vitest'
import { filterReport } from '../../src/index.ts'
import { calibration, SOURCES } from '../formats/calibrated.ts'
import { BAD, filtered, fromLines, GOOD, toLines } from './workspace.ts'

const FLAGGED = `⟦unverified: ${BAD}⟧`
const REPORT = `# Ledgerloft billing\n\n${GOOD} ${BAD}\n\n# The Basic plan\n\n${GOOD}\n`
const report = (text: string, settings = {}) =>
  filterReport(text, { calibration, context: SOURCES, ...settings })

it('flags the rows of a file, and says what the guarantee is about', async () => {
  const rows = toLines([{ response: `${GOOD} ${BAD}` }, { response: BAD }])
  const { output, messages } = await filtered('a.jsonl', rows, { mode: 'flag', json: true })
  expect(fromLines(output).map(({ text }) => text)).toEqual([`${GOOD} ${FLAGGED}`, FLAGGED])
  expect(messages).toContain('about the unmarked text only')
  expect(messages).toContain('and marked 2')
})

it('flags a report, with a guarantee for all of its unmarked text', async () => {
  const { text, guarantee } = await report(REPORT, { mode: 'flag' })
  expect(text).toBe(REPORT.replace(BAD, FLAGGED))
  expect(guarantee.statement).toMatch(/^[^.]*unmarked text only\. With probability 80%/)
  expect(guarantee.statement.match(/unmarked/g)).toHaveLength(1)
})

it('marks the cuts of a report, or notes them once at its end', async () => {
  expect((await report(REPORT, { cuts: 'marked' })).text).toBe(REPORT.replace(BAD, '[…]'))
  const { text } = await report(REPORT + BAD, { cuts: 'noted', note: 'Shortened.' })
  expect(text).toBe(`${REPORT.replace(` ${BAD}`, '')}\nShortened.`)
})

it('holds each section of a report to minKept', async () => {
  const { text } = await report(REPORT, { minKept: 0.9 })
  expect(text).toBe(`# The Basic plan\n\n${GOOD}\n`)
})

it.each([
  [{ mode: 'flag', mark: { open: '<mark>', close: '</mark>' } }, `<mark>${BAD}</mark>`],
  [{ marker: 'gone' }, 'gone'],
])('keeps the place of a step in an HTML page, under %j', async (settings, shown) => {
  const page = `<html><body><ol><li>${BAD}</li><li>${GOOD}</li></ol></body></html>`
  expect((await report(page, settings)).text).toBe(page.replace(BAD, shown))
})

it('leaves the front matter of a report whole, even if nothing else is left', async () => {
  const head = '---\ntitle: Plans. Prices.\n---\n\n'
  expect((await report(`${head}${BAD} ${GOOD}\n`)).text).toBe(`${head}${GOOD}\n`)
  expect((await report(`${head}${BAD}\n`, { fallback: 'None.' })).text).toBe(`${head}None.\n`)
})

it('refuses a flag that would have no effect', async () => {
  await expect(filtered('a.md', GOOD, { note: 'Shortened.' })).rejects.toThrow('--cuts noted')
})
