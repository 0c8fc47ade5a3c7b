// What large shared sources cost the built command: for many answers, and for a long report.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { readAllExamples } from '../src/formats/examples.ts'
import { fit } from '../src/library.ts'
import { seededRandom } from '../src/stats/random.ts'
import { paragraph, wordFile } from '../test/formats/word/files.ts'
import { buildCommand } from './batch/command.ts'
import { printTable } from './report/table.ts'
import { median } from './report/timing.ts'

const ROUNDS = 3
const SENTENCES_IN_A_MEGABYTE = 12_500

const folder = mkdtempSync(join(tmpdir(), 'claimgate-bench-'))
const measure = await buildCommand(folder)
const random = seededRandom(1)
const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)]
const words = Array.from({ length: 20_000 }, () =>
  Array.from({ length: 3 }, () => pick([...'bdfgklmnprstvz']) + pick([...'aeiou'])).join(''),
)
/** A few words are in most sentences, and most words in few, as in real text. */
const drawWord = (): string => words[Math.floor(words.length ** random()) - 1]
const drawSentence = (): string =>
  `The ${Array.from({ length: 10 }, drawWord).join(' ')} ${Math.floor(random() * 9000)}.`

function save(name: string, content: string | Uint8Array): string {
  writeFileSync(join(folder, name), content)
  return join(folder, name)
}

/** Four sentences of the sources, and one that is made up. */
function drawAnswer(sources: readonly string[]): string {
  return [...Array.from({ length: 4 }, () => pick(sources)), drawSentence()].join(' ')
}

function costOf(input: string, sources: readonly string[], flags: string[] = []): number {
  const context = save('sources.txt', sources.join('\n'))
  const args = ['filter', input, '--calibration', join(folder, 'calibration.json'), ...flags]
  const run = (): number =>
    measure([...args, '--context', context, '--out', join(folder, 'out')]).cpuSeconds
  return median(Array.from({ length: ROUNDS }, run))
}

function compare(Case: string, costAt: (scale: number) => number): Record<string, string | number> {
  const [once, tenfold] = [costAt(1), costAt(10)]
  return { Case, 'CPU seconds': once, 'Ten times the size': tenfold, Ratio: tenfold / once }
}

try {
  const examples = await readAllExamples('examples/synthetic.jsonl')
  save('calibration.json', JSON.stringify(await fit(examples, { scorers: ['grounding'] })))
  const megabyte = Array.from({ length: SENTENCES_IN_A_MEGABYTE }, drawSentence)
  const answers = (scale: number, hasContext: boolean): string => {
    const lines = Array.from({ length: 100 * scale }, () =>
      JSON.stringify({
        prompt: drawSentence(),
        context: hasContext ? drawSentence() : undefined,
        response: drawAnswer(megabyte),
      }),
    )
    return save('answers.jsonl', lines.join('\n'))
  }
  printTable('100 and 1,000 answers against 1 MB of sources', [
    compare('Shared sources alone', (scale) => costOf(answers(scale, false), megabyte)),
    compare('Each with its own too', (scale) => costOf(answers(scale, true), megabyte)),
  ])

  const costOfReport = (name: string, flags?: string[]) => (scale: number) => {
    const sources = Array.from({ length: (scale * SENTENCES_IN_A_MEGABYTE) / 2 }, drawSentence)
    const blocks = Array.from({ length: 200 * scale }, () => drawAnswer(sources))
    const report = name.endsWith('docx')
      ? wordFile(blocks.map((block) => paragraph(block)).join(''))
      : blocks.join('\n\n')
    return costOf(save(name, report), sources, flags)
  }
  printTable('A report of 1,000 claims with 0.5 MB of sources, and both ten times the size', [
    compare('Markdown', costOfReport('report.md')),
    compare('Markdown, as a redline', costOfReport('report.md', ['--annotate'])),
    compare('Word', costOfReport('report.docx')),
    compare('Word, with tracked changes', costOfReport('report.docx', ['--annotate'])),
  ])
} finally {
  rmSync(folder, { recursive: true, force: true })
}
