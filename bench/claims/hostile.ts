/** Text that makes a careless parser search the same stretch again and again, by its length. */
export const HOSTILE: Record<string, (length: number) => string> = {
  'one endless sentence': (length) => fill('word ', length),
  'tiny sentences': (length) => fill('Ab. ', length),
  abbreviations: (length) => fill('Dr. ', length),
  stops: (length) => fill('.', length),
  spaces: (length) => `Go.${fill(' ', length)}On`,
  'blank lines': (length) => `Go.${fill('\n', length)}On`,
  'empty quotes': (length) => `Go.\n${fill('> ', length)}\nOn`,
  'open brackets': (length) => fill('[', length),
  'open links': (length) => fill('[a](b ', length),
  'open emphasis': (length) => fill('*A **b _c. ', length),
  'open tags': (length) => fill('<a ', length),
  'open formulas': (length) => fill('\\[ $$a \\( ', length),
  backticks: (length) => `a${fill('`', length)}`,
  citations: (length) => `Go.${fill('[1]', length)}`,
  'open citations': (length) => fill('Go. (a (b ', length),
  'numbered steps': (length) => fill('1. Open the lid.\n', length),
  'pipes in one line': (length) => fill('A | b. ', length),
  'a long table': (length) => `|a|b|\n|-|-|\n${fill('|c|d|\n', length)}`,
  'deep lists': (length) => fill(`${'- '.repeat(60)}Ab.\n`, length),
  'lead-ins': (length) => fill('These:\n', length),
  dashes: (length) => `Go\n${fill('-', length)}x`,
}

function fill(unit: string, length: number): string {
  return unit.repeat(Math.ceil(length / unit.length))
}
