/**
 * One paragraph of a Word file or a PDF as a line of Markdown, of the same length. Three backticks
 * or tildes would open a code block, and what follows would go unchecked.
 */
export function asProse(text: string, isInCell = false): string {
  const line = text.replace(/[\t\n\r]/g, ' ').replace(/`|~(?=~)/g, "'")
  return isInCell ? line.replaceAll('|', '/') : line
}
