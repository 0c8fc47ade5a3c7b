// Which heading, lead-in or list item each claim stands under.
import { isPreface } from './grammar.ts'
import type { Place } from './place.ts'
import type { Sentence } from './sentence.ts'

/** A claim that later claims may stand under. */
export interface Scope {
  /** The claim's index. */
  index: number
  kind: 'heading' | 'lead-in' | 'item' | 'header'
  sentence: Sentence
  /** The place of the first claim under it. */
  first?: Place
}

/** A line in bold ranks below every heading. */
const TITLE_LEVEL = 7
/** A sentence with one lists its items itself. */
const INNER_COLON = /[:：] ?\p{L}/u

function rankHeading({ form, place }: Sentence): number {
  if (form === 'heading') return place.level
  return form === 'title' && !place.item ? TITLE_LEVEL : 0
}

/** A lead-in stands over the one list, table or paragraph after it. */
function continuesFrom(first: Place, next: Place): boolean {
  if (first.isRow) return next.isRow
  if (!first.item) return !next.startsParagraph
  if (next.indent !== first.indent) return next.indent > first.indent
  // Models often leave the bullets under a numbered item unindented.
  return next.item === first.item || (first.item === 'number' && next.item === 'bullet')
}

function standsOver({ kind, sentence, first }: Scope, next: Sentence): boolean {
  const { place } = next
  const rank = rankHeading(next)
  if (kind === 'heading') return rank === 0 || rank > rankHeading(sentence)
  if (kind === 'header') return place.isRow
  if (kind === 'item') {
    const { indent, item } = sentence.place
    return place.indent > indent || (item === 'number' && place.item === 'bullet')
  }
  if (rank > 0) return false
  const isOverProse = first && sentence.form === 'lead-in' && !first.item && !first.isRow
  if (isOverProse && isPreface(sentence.text)) return true
  if (first) return continuesFrom(first, place)
  return sentence.form === 'lead-in' || place.item !== undefined
}

/** "There are three ways." It stands over a list only if one follows. */
function announcesList({ text, grammar }: Sentence): boolean {
  if (INNER_COLON.test(text)) return false
  return grammar.countedNoun.test(text) || grammar.announcement.exec(text)?.index === 0
}

export class Outline {
  /** Outermost first. */
  readonly scopes: Scope[] = []

  /** Ends the scopes that `next` is outside of, or all of them, and returns those. */
  leave(next?: Sentence): Scope[] {
    if (next && !next.place.startsLine) return []
    const ended = next ? this.scopes.findIndex((scope) => !standsOver(scope, next)) : 0
    const left = ended < 0 ? [] : this.scopes.splice(ended)
    for (const scope of this.scopes) scope.first ??= next?.place
    return left
  }

  /** Opens the scope that a claim starts, if it does. */
  enter(sentence: Sentence, index: number): void {
    const { form, place } = sentence
    const open = (kind: Scope['kind']): void => void this.scopes.push({ index, kind, sentence })
    if (rankHeading(sentence) > 0) open('heading')
    else if (form === 'header') open('header')
    else if (place.item) open('item')
    else if (form === 'lead-in' || form === 'bare' || announcesList(sentence)) {
      const isInItem = this.scopes.at(-1)?.kind === 'item'
      // One lead-in after another starts a list of its own.
      if (!isInItem) open('lead-in')
    }
  }
}
