// Shows what an answer should rest on: the question, the sources, and the passage nearest each claim.
import type { Child } from 'hono/jsx'
import { type Node, parseTree } from 'jsonc-parser'
import { overlaps, type Span } from '../claims/claim.ts'
import type { Evidence } from '../core/evidence.ts'
import type { Example } from '../core/example.ts'
import { findEvidence } from '../scorers/evidence.ts'
import { findDifferences } from './differences.ts'
import type { Markup } from './parts.tsx'

export type Sources = Pick<Example, 'prompt' | 'context'>

/** Part of a source, with the numbers of the claims that it is nearest to. */
interface Passage {
  span: Span
  claims: number[]
}

/** The part of `text` in `within`, with each span wrapped. A span that overlaps an earlier one is left out. */
export function wrapSpans<Item extends { span: Span }>(
  text: string,
  items: readonly Item[],
  wrap: (piece: string, item: Item) => Child,
  [from, to]: Span = [0, text.length],
): Child[] {
  const pieces: Child[] = []
  let at = from
  for (const item of items.toSorted((a, b) => a.span[0] - b.span[0])) {
    const [start, end] = [Math.max(item.span[0], from), Math.min(item.span[1], to)]
    if (start < at || start >= end) continue
    pieces.push(text.slice(at, start), wrap(text.slice(start, end), item))
    at = end
  }
  return [...pieces, text.slice(at, to)]
}

function markDiffering(text: string, spans: readonly Span[]): Child[] {
  const words = spans.map((span) => ({ span }))
  return wrapSpans(text, words, (word) => <span class="differs">{word}</span>)
}

export function findPassages(
  claims: readonly { text: string }[],
  sources: Sources,
): (Evidence | undefined)[] {
  const { prompt = '', context = '' } = sources
  return findEvidence(claims, { prompt, context })
}

/** The claim and its nearest passage, with the words that differ between them marked. */
export function compareWithPassage(
  text: string,
  sources: Sources,
  found?: Evidence,
): { claim: Child; passage: Markup } {
  const quote = found && sources[found.field]?.slice(...found.span)
  if (!quote) {
    return {
      claim: text,
      passage: <p class="evidence none">Nothing in the source shares a word with this.</p>,
    }
  }
  const { inClaim, inPassage } = findDifferences(text, quote)
  return {
    claim: markDiffering(text, inClaim),
    passage: (
      <p class="evidence" dir="auto">
        <q>{markDiffering(quote, inPassage)}</q>
      </p>
    ),
  }
}

function Highlight({ claims, children }: { claims: number[]; children?: Child }): Markup {
  return <mark data-claims={claims.join(' ')}>{children}</mark>
}

function JsonNode({ node, passages }: { node: Node; passages: readonly Passage[] }): Markup {
  const { children, type, offset, length } = node
  if (!children) {
    const near = passages.filter(({ span }) => overlaps(span, [offset, offset + length]))
    const claims = near.flatMap((passage) => passage.claims)
    const value = <span class={type}>{`${node.value}`}</span>
    return claims.length > 0 ? <Highlight claims={claims}>{value}</Highlight> : value
  }
  const entries = children.map((child, index): [string, Node] =>
    type === 'object' && child.children
      ? [child.children[0].value, child.children[1]]
      : [`${index + 1}`, child],
  )
  return (
    <ul class="tree">
      {entries.map(([name, value]) => (
        <li>
          {value.children?.length ? (
            <details open>
              <summary>{name}</summary>
              <JsonNode node={value} passages={passages} />
            </details>
          ) : (
            <>
              <b>{name}</b>{' '}
              {value.children ? 'empty' : <JsonNode node={value} passages={passages} />}
            </>
          )}
        </li>
      ))}
    </ul>
  )
}

const DEEPEST_TREE = 32
const LONGEST_TREE = 200_000

function measureDepth(text: string): number {
  let [depth, deepest] = [0, 0]
  for (const [bracket] of text.matchAll(/[[\]{}]/g)) {
    depth += '[{'.includes(bracket) ? 1 : -1
    deepest = Math.max(deepest, depth)
  }
  return deepest
}

/** A JSON object or list that ends the text, perhaps after a line of instructions. */
function findJson(text: string, [from, to]: Span): Node | undefined {
  const start = text.slice(from, to).search(/^\s*[[{]/m) + from
  const body = text.slice(start, to)
  if (start < from || body.length > LONGEST_TREE || measureDepth(body) > DEEPEST_TREE)
    return undefined
  try {
    JSON.parse(body)
  } catch {
    return undefined
  }
  // Padded, so that the nodes' offsets are those of the whole text.
  return parseTree(' '.repeat(start) + body)
}

interface SourceTextProps {
  text: string
  span: Span
  passages: readonly Passage[]
  class?: string
}

function SourceText({ text, span, passages, class: className = 'prose' }: SourceTextProps): Markup {
  const tree = findJson(text, span)
  const prose: Span = [span[0], tree?.offset ?? span[1]]
  const highlight = (piece: string, { claims }: Passage): Markup => (
    <Highlight claims={claims}>{piece}</Highlight>
  )
  return (
    <>
      {text.slice(...prose).trim() && (
        <p class={className} dir="auto">
          {wrapSpans(text, passages, highlight, prose)}
        </p>
      )}
      {tree && <JsonNode node={tree} passages={passages} />}
    </>
  )
}

/** A message no longer than this is all question. */
const LONGEST_QUESTION = 400

/**
 * Applications often paste the sources into the user's message. The question is then a short line
 * that is labelled so, or else the one at either end that asks something, or else the first.
 */
export function findQuestion(prompt: string): Span | undefined {
  if (prompt.length <= LONGEST_QUESTION) return [0, prompt.length]
  const lines = [...prompt.matchAll(/\S.*/g)]
  const ends = [...lines.slice(-2).reverse(), ...lines.slice(0, 2)]
  const isShort = ([line]: RegExpMatchArray): boolean => line.length <= LONGEST_QUESTION
  const question =
    lines.findLast(
      (line) =>
        isShort(line) &&
        /^[#*\s]*(?:question|query|frage|pregunta|问题)\W*[:：]\s*\S/i.test(line[0]),
    ) ??
    ends.find((line) => isShort(line) && /[?？]\W*$/.test(line[0])) ??
    [lines[0], lines.at(-1)].find((line) => line && isShort(line) && /\p{L}{2}/u.test(line[0]))
  return question && [question.index, question.index + question[0].length]
}

function groupPassages(
  evidence: readonly (Evidence | undefined)[],
  field: Evidence['field'],
): Passage[] {
  const byStart = new Map<number, Passage>()
  for (const [claim, found] of evidence.entries()) {
    if (found?.field !== field) continue
    const passage = byStart.get(found.span[0]) ?? { span: found.span, claims: [] }
    byStart.set(found.span[0], { ...passage, claims: [...passage.claims, claim] })
  }
  return [...byStart.values()]
}

interface SourcePanelProps {
  sources: Sources
  /** For each claim that is asked about. */
  evidence: readonly (Evidence | undefined)[]
}

export function SourcePanel({
  sources: { prompt = '', context = '' },
  evidence,
}: SourcePanelProps): Markup {
  const inPrompt = groupPassages(evidence, 'prompt')
  const [start, end] = findQuestion(prompt) ?? [0, 0]
  const around: Span[] = [
    [0, start],
    [end, prompt.length],
  ]
  const pasted = around.filter((span) => prompt.slice(...span).trim())
  return (
    <section class="card source" tabindex={0} aria-label="Question and source">
      {end > start && (
        <>
          <h2 class="label">Question</h2>
          <SourceText
            text={prompt}
            span={[start, end]}
            passages={inPrompt}
            class="prose question"
          />
        </>
      )}
      {pasted.length > 0 && <h2 class="label">Sources in the user’s message</h2>}
      {pasted.map((span) => (
        <SourceText text={prompt} span={span} passages={inPrompt} />
      ))}
      {context && (
        <>
          <h2 class="label">Source</h2>
          <SourceText
            text={context}
            span={[0, context.length]}
            passages={groupPassages(evidence, 'context')}
          />
        </>
      )}
      {!context && pasted.length === 0 && (
        <p class="quiet">This answer came with no source. Judge it by what you know.</p>
      )}
    </section>
  )
}
