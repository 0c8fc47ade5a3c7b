import { expect, it } from 'vitest'
import { createGate, filterReport } from '../../src/index.ts'
import { calibration, SOURCES } from '../formats/calibrated.ts'
import { BAD, filtered, GOOD } from './workspace.ts'

const options = { calibration, context: SOURCES }

it.each([
  ['report.md', `${GOOD} ${BAD}\n\n- ${BAD}\n- ${GOOD}\n`],
  ['report.html', `<!doctype html><p>${GOOD} <b>${BAD}</b></p>`],
])('filters %s as the command does', async (name, content) => {
  const { text, redline } = await filterReport(content, options)
  expect(text).toContain(GOOD)
  expect(text).not.toContain(BAD)
  expect(text).toBe((await filtered(name, content)).output)
  expect(redline).toBeUndefined()
})

it('gives each section its verdict, and the whole a weaker guarantee', async () => {
  const { sections, guarantee } = await filterReport(`# ${GOOD}\n\n${GOOD}\n\n`.repeat(2), options)
  expect(sections.map(({ kept }) => kept)).toEqual([2, 2])
  expect(guarantee.level).toBeCloseTo(0.8)
})

it('takes several sources, and strikes out what went in a redline', async () => {
  const context = ['Nothing of note.', SOURCES]
  const { redline } = await filterReport(`${GOOD} ${BAD}`, { calibration, context, redline: true })
  expect(redline).toContain(`<del>${BAD}</del>`)
  expect(redline).toContain('kept 1 of 2 claims')
})

it("shows a gate's own fallback when nothing is kept", async () => {
  const gate = createGate({ calibration, fallback: 'Ask us.' })
  expect((await filterReport(BAD, { gate, context: SOURCES })).text).toBe('Ask us.\n')
})

it('names the option at fault', async () => {
  await expect(filterReport(GOOD, { ...options, format: 'pdf' })).rejects.toMatchObject({
    option: 'format',
  })
  await expect(filterReport(Buffer.from(GOOD), options)).rejects.toThrow('The report')
})
