import { matchesAt, type Source } from './piece.ts'

/** A stretch that is never split: all of it, and its beginning where the text so far runs out. */
interface Unbroken {
  whole: RegExp
  soFar: RegExp
}

/** Brackets, with a target if they are a link. Each half may nest one deep. */
export const BRACKETS =
  /\[(?:[^[\]\r\n]|\[[^[\]\r\n]{0,80}\]){0,300}\](?:\((?:[^[()\r\n]|\([^[()\r\n]{0,80}\)){0,500}\))?/

// Every search is bounded, so that an opener which is never closed costs a fixed amount.
const KINDS: Record<string, Unbroken> = {
  code: {
    whole: /``(?:[^`\r\n]|`(?!`)){1,300}``|`[^`\r\n]{1,300}`/,
    soFar: /``(?:[^`\r\n]|`(?!`)){0,301}`?|`[^`\r\n]{0,300}/,
  },
  link: {
    whole: BRACKETS,
    soFar:
      /\[(?:[^[\]\r\n]|\[[^[\]\r\n]{0,80}\]){0,300}(?:\[[^[\]\r\n]{0,80}|\](?:\((?:[^[()\r\n]|\([^[()\r\n]{0,80}\)){0,500}(?:\([^[()\r\n]{0,80})?)?)?/,
  },
  tag: {
    whole: /<\/?[a-zA-Z][^<>\r\n]{0,300}>/,
    soFar: /<\/?(?:[a-zA-Z][^<>\r\n]{0,300})?/,
  },
  // Only version 2 looks for the title of a work in Chinese.
  title: { whole: /《[^《》\r\n]{1,60}》/, soFar: /《[^《》\r\n]{0,60}/ },
  dollarDisplay: {
    whole: /\$\$(?:[^$`~\n]|\n(?![ \t\r]*\n)){1,1000}\$\$/,
    soFar: /\$\$(?:[^$`~\n]|\n(?![ \t\r]*\n)){0,1000}\$?/,
  },
  dollarInline: {
    whole: /\$[^\s\d$][^$\r\n]{0,200}(?<! )\$(?!\d)/,
    soFar: /\$(?:[^\s\d$][^$\r\n]{0,200}\$?)?/,
  },
  latexDisplay: {
    whole: /\\\[(?:[^\\`~\n]|\\[^[\]\n]|\n(?![ \t\r]*\n)){1,1000}\\\]/,
    soFar: /\\\[(?:[^\\`~\n]|\\[^[\]\n]|\n(?![ \t\r]*\n)){0,1000}\\?/,
  },
  latexInline: {
    whole: /\\\((?:[^\\\r\n]|\\[^()\r\n]){1,300}\\\)/,
    soFar: /\\(?:\((?:[^\\\r\n]|\\[^()\r\n]){0,300}\\?)?/,
  },
}

function anyKind(form: keyof Unbroken): string {
  const sources = Object.values(KINDS).map((kind) => kind[form].source)
  return sources.join('|')
}

const WHOLE = new RegExp(anyKind('whole'), 'y')
const SO_FAR = new RegExp(`(?:${anyKind('soFar')})$`, 'y')

/** The place after the code, link, tag or formula at `at`, or undefined to wait for more text. */
export function pastUnbroken({ text, complete }: Source, at: number): number | undefined {
  if (!complete && matchesAt(SO_FAR, text, at)) return undefined
  return matchesAt(WHOLE, text, at) ? WHOLE.lastIndex : at + 1
}
