import { getDocumentProxy } from 'unpdf'
import { ClaimgateError, InputError, LimitError } from '../../errors.ts'
import { layOutPages, type PdfProse, type TextItem } from './pdf-layout.ts'

const MOST_CHARACTERS = 16 * 1024 * 1024
/** A scanner may stamp the same few words on each page. */
const LONGEST_STAMP = 40

function explain(cause: unknown, name: string): unknown {
  if (cause instanceof ClaimgateError) return cause
  const isLocked = cause instanceof Error && cause.name === 'PasswordException'
  const advice = isLocked
    ? 'this PDF is locked with a password. Save a copy without one.'
    : 'a PDF that cannot be read. Was it cut short?'
  return new InputError(`${name}: ${advice}`, { cause })
}

async function readPages(bytes: Uint8Array, name: string): Promise<TextItem[][]> {
  // PDF.js takes the buffer for its own, and prints its warnings to standard output.
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 })
  try {
    const pages: TextItem[][] = []
    let characters = 0
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number)
      const [a, b, c, d, e, f] = page.getViewport({ scale: 1 }).transform
      const items = (await page.getTextContent()).items.flatMap((item): TextItem[] => {
        if (!('str' in item) || item.str === '') return []
        const [, , skew, height, x, y] = item.transform
        const place = { x: a * x + c * y + e, y: b * x + d * y + f }
        characters += item.str.length
        return [{ text: item.str, ...place, width: item.width, size: Math.hypot(skew, height) }]
      })
      if (characters > MOST_CHARACTERS) {
        throw new LimitError(`${name}: a document may hold 16 MB of text. Split it.`)
      }
      pages.push(items)
      page.cleanup()
    }
    return pages
  } finally {
    await pdf.loadingTask.destroy()
  }
}

/** A PDF's text as Markdown. `textless` numbers the pages that have none, which may be scans. */
export async function readPdf(
  bytes: Uint8Array,
  name: string,
): Promise<PdfProse & { textless: number[] }> {
  const pages = await readPages(bytes, name).catch((error) => {
    throw explain(error, name)
  })
  const texts = pages.map((items) => items.map(({ text }) => text).join(''))
  const textless = texts.flatMap((text, index) => (/\p{L}/u.test(text) ? [] : index + 1))
  const [stamp, ...others] = texts.map((text) => text.replace(/\P{L}/gu, ''))
  const isStamped = others.length > 0 && others.every((letters) => letters === stamp)
  if (textless.length === pages.length || (isStamped && stamp.length < LONGEST_STAMP)) {
    throw new InputError(
      `${name}: this PDF has no text, so it may be a scan. Run text recognition (OCR) on it first.`,
    )
  }
  return { ...layOutPages(pages), textless }
}
