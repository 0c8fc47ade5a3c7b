import * as z from 'zod'
import type { SpellOption } from '../errors.ts'

const EXAMPLE_FORMATS = ['json', 'jsonl', 'csv', 'tsv', 'xlsx'] as const

/** A list, or one string with commas, as a flag or a query parameter gives it. */
const words = z.union([
  z.array(z.string()),
  z.string().transform((list) => list.split(',').map((word) => word.trim())),
])

/** What settles a file's ambiguities. Nothing here is needed for an unambiguous file. */
export const readOptionsSchema = z.object({
  format: z.enum(EXAMPLE_FORMATS).optional().describe('Found from the content by default.'),
  encoding: z.string().optional().describe('Such as windows-1251 or shift_jis.'),
  delimiter: z.string().min(1).optional().describe('The character between cells, or "tab".'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark of numbers in cells.'),
  sheet: z.string().optional().describe("A workbook's sheet, by name or by number from 1."),
  column: words.optional().describe('FIELD=HEADER pairs, such as label=Verdict.'),
  trueLabels: words.optional().describe('More spellings of a true label.'),
  falseLabels: words.optional().describe('More spellings of a false label.'),
  unknownLabels: words.optional().describe('Labels that mean "not known".'),
  offsets: z.enum(['utf-16', 'code-points']).optional().describe('What the spans count.'),
  labelledBy: z.string().optional().describe('Who gave the labels, where the file does not say.'),
})

export type ReadOptions = z.output<typeof readOptionsSchema> & {
  /** Hears of each guess that was made and each part of the file that was left out. */
  onNotice?: (message: string) => void
  /** How those notices name an option. By default, as in code. */
  spell?: SpellOption
  /** The most bytes that a gzip file may unpack to. By default there is no limit. */
  unpackedLimit?: number
  /** Set when filtering: a label that cannot be read is then no reason to stop. */
  ignoresLabels?: boolean
  /** Opens RAGTruth's source_info.jsonl, if there is one. */
  openSources?: () => { name: string; bytes: AsyncIterable<Uint8Array> } | undefined
}
