import { InputError } from '../errors.ts'
import type { Layout } from '../formats/answers/open.ts'
import { findExtension } from '../formats/sniff.ts'
import type { Product } from './job.ts'

/** The name of an input's output in a folder. */
export function nameOutput(input: string, product: Product): string {
  const extension = findExtension(input)
  if (extension === '.docx') return input
  if (product === 'redline' || extension === '.pdf') return `${input}.html`
  return input.replace(/\.xlsx$/i, '.csv').replace(/\.parquet$/i, '.jsonl')
}

/**
 * What one input gives. A PDF cannot be written again, so it gives a redline. A Word file gives
 * tracked changes in place of one, unless its output is a page or is shared with other inputs.
 */
export function chooseProduct(
  wanted: Product,
  { name, format }: Layout,
  { target, isShared }: { target?: string; isShared: boolean },
): Product {
  if (wanted === 'verdicts') return wanted
  const extension = findExtension(target ?? '')
  const isPage = /^\.html?$/.test(extension)
  const refuse = (what: string, ending: string): never => {
    throw new InputError(
      (option) => `${name}: ${what}. Give ${option('out')} a name that ends in ${ending}.`,
    )
  }
  const isOther = /^\.(pdf|md|markdown|txt|jsonl?|[ct]sv)$/.test(extension)
  if (format === 'pdf') {
    return isOther || extension === '.docx' ? refuse('a PDF gives a redline', '.html') : 'redline'
  }
  if (format !== 'docx') {
    if (extension !== '.docx' && extension !== '.pdf') return wanted
    return refuse('only a Word file comes out as one, and nothing as a PDF', 'something else')
  }
  if (wanted === 'redline' && (isPage || (isShared && extension !== '.docx'))) return wanted
  if (isPage || isOther) return refuse('a Word file comes out as one', '.docx')
  if (target === undefined && process.stdout.isTTY)
    return refuse('a terminal cannot show it', '.docx')
  return wanted === 'redline' ? 'tracked' : wanted
}
