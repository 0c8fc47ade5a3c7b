import { expect, it } from 'vitest'
import { checkReport } from '../../src/batch/report.ts'
import { createGate } from '../../src/library.ts'
import { calibration, SOURCES } from '../formats/calibrated.ts'

const gate = createGate({ calibration })
const setting = { id: 'r.md', context: SOURCES }
const GOOD = 'Every plan includes 100 GB of storage.'
const BAD = 'Penguins receive 77 golden trumpets.'

it('gives back the very text when nothing is removed', async () => {
  const text = `# Ledgerloft billing  \r\n\r\n${GOOD}\r\n\r\n## The Team plan\r\n*  ${GOOD}\r\n\r\n`
  expect((await checkReport(text, setting, gate)).text).toBe(text)
})

it('passes the sections as the turns of one conversation', async () => {
  const seen = []
  const filter = (example) => {
    seen.push([example.id, example.conversation, example.turn])
    return gate.filter(example)
  }
  await checkReport(`# A\n${GOOD}\n# B\n${GOOD}`, setting, { ...gate, filter })
  expect(seen).toEqual([
    ['r.md#1', 'r.md', 0],
    ['r.md#2', 'r.md', 1],
  ])
})

it('keeps a title whose first section goes, and says so in that verdict', async () => {
  const text = `# Ledgerloft billing\n\n## The Basic plan\n\n${BAD}\n\n## The Team plan\n\n${GOOD}\n`
  const { text: left, sections } = await checkReport(text, setting, gate)
  expect(left).toBe(`# Ledgerloft billing\n\n## The Team plan\n\n${GOOD}\n`)
  expect(sections[0].verdict).toMatchObject({
    status: 'checked',
    text: '# Ledgerloft billing',
    kept: 1,
    removed: 2,
  })
})

it('marks the gaps of a list, although it was checked in parts', async () => {
  const items = Array.from({ length: 14 }, (_, at) => `${at + 1}. ${at % 2 ? GOOD : BAD}\n`)
  const report = await checkReport(items.join(''), setting, gate)
  expect(report.sections).toHaveLength(3)
  expect(report.text).toBe(items.join('').replaceAll(BAD, '[…]'))
  expect(report.warnings).toEqual([expect.stringContaining('far longer')])
})

const CODE = `# Ledgerloft billing\n${GOOD}\n# Volcanic Mongolia\n${BAD}\n\`\`\`sh\nls\n\`\`\`\n`

it('removes code with the claim that introduces it', async () => {
  const report = await checkReport(CODE, setting, gate)
  expect(report.text).not.toContain('ls\n')
  expect(report.sections[1].verdict.unchecked).toBeUndefined()
})

it('without the reading rules, lists code as unchecked in a section that lost all its prose', async () => {
  const score = { ...calibration.score, reading: undefined }
  const report = await checkReport(
    CODE,
    setting,
    createGate({ calibration: { ...calibration, score } }),
  )
  expect(report.text).toContain('ls\n')
  expect(report.sections[1].verdict.unchecked).toMatchObject([{ kind: 'code' }])
})

it('keeps plain headings and a footer, though the section that they stand in goes', async () => {
  const text = `# Annual review\n\n## Risks\n\n${BAD}\n\n## Summary\n\n${GOOD}\n\n## Outlook\n\n${BAD}\n\nConfidential\n`
  const { claims } = await checkReport(text, setting, gate)
  expect(claims.filter(({ kept }) => kept).map((claim) => claim.text)).toEqual([
    'Annual review',
    'Summary',
    GOOD,
    'Confidential',
  ])
  expect((await checkReport(text.replace(GOOD, BAD), setting, gate)).text).toBe('')
})

it('removes the whole of a section whose check failed', async () => {
  const failed = { status: 'withheld', text: 'Sorry.', kept: 0, removed: 0, claims: [] }
  const filter = async (example) => (example.turn === 0 ? failed : gate.filter(example))
  const text = `# The Basic plan\n${GOOD}\n\n# The Team plan\n${GOOD}\n`
  const report = await checkReport(text, setting, { ...gate, filter })
  expect(report.text).toBe(`# The Team plan\n${GOOD}\n`)
})
