// The form in which claims are labelled, for the short way and for whole answers alike.

import type { Child, PropsWithChildren } from 'hono/jsx'
import type { Claim } from '../claims/claim.ts'
import { findPlainClaims } from '../claims/reading/roles.ts'
import type { Example } from '../core/example.ts'
import { count } from '../core/guarantee.ts'
import { InputError } from '../errors.ts'
import { Form, type Markup } from './parts.tsx'
import { compareWithPassage, findPassages, SourcePanel } from './sources.tsx'
import type { Fields, Visit } from './visit.ts'

export const LABELLING_LEAD =
  'Is each claim true? Call it false if the source contradicts it or does not back it, or if you are not sure.'

interface ClaimRowProps {
  index: number
  text: Child
  /** A greeting or a heading starts as true. It is still shown, in case it hides a fact. */
  isPlain: boolean
}

function ClaimRow({ index, text, isPlain, children }: PropsWithChildren<ClaimRowProps>): Markup {
  const name = `claim-${index}`
  return (
    <li class="claim" data-index={index}>
      <div>
        <p id={name} class="text" dir="auto">
          {text}
        </p>
        {children}
      </div>
      <div class="choices" role="radiogroup" aria-labelledby={name}>
        <label class="true">
          <input type="radio" name={name} value="true" checked={isPlain} required />
          <span>True</span>
        </label>
        <label class="false">
          <input type="radio" name={name} value="false" required />
          <span>False</span>
        </label>
      </div>
    </li>
  )
}

/** Claims that are not asked about are folded away, but for the one that the next claim may refer to. */
function Unasked({
  claims,
  showsLast,
}: {
  claims: readonly Claim[]
  showsLast?: boolean
}): Markup | null {
  if (claims.length === 0) return null
  const folded = showsLast ? claims.slice(0, -1) : claims
  return (
    <li class="around text" dir="auto">
      {folded.length > 0 && (
        <details>
          <summary>{count(folded.length, 'other sentence')}</summary>
          {folded.map(({ text }) => text).join('\n')}
        </details>
      )}
      {showsLast && claims.at(-1)?.text}
    </li>
  )
}

interface LabellingProps {
  visit: Visit
  /** The id of the captured answer. */
  id: number
  answer: Example
  claims: readonly Claim[]
  /** The indexes of the claims to label. In order. */
  asked: readonly number[]
  note?: string | null
  query?: Fields
}

/** An answer beside its source. Scores and the verdict are never sent, so they cannot sway a label. */
export function Labelling(props: PropsWithChildren<LabellingProps>): Markup {
  const { visit, id, answer, claims, asked, note, query, children } = props
  const isPlain = findPlainClaims({ ...answer, claims })
  const isWeighed = (index: number): boolean => asked.includes(index) && !isPlain[index]
  const evidence = findPassages(claims, answer).map((found, index) =>
    isWeighed(index) ? found : undefined,
  )
  const row = (index: number): Markup => {
    const { text } = claims[index]
    const { claim, passage } = compareWithPassage(text, answer, evidence[index])
    return (
      <ClaimRow index={index} text={claim} isPlain={isPlain[index]}>
        {isPlain[index] ? (
          <p class="quiet">This seems to assert nothing, so it starts as true.</p>
        ) : (
          passage
        )}
      </ClaimRow>
    )
  }
  const rows = asked.map((index, at) => (
    <>
      <Unasked claims={claims.slice(at === 0 ? 0 : asked[at - 1] + 1, index)} showsLast />
      {row(index)}
    </>
  ))
  return (
    <div class="columns">
      <Form visit={visit} action="label" id="labels" class="card" query={query}>
        <input type="hidden" name="audit" value={id} />
        <input type="hidden" name="asked" value={asked.join(' ')} />
        <h2 class="label">Answer</h2>
        {note && <p class="quiet">Flagged: {note}</p>}
        <ol class="claims">
          {rows}
          <Unasked claims={claims.slice((asked.at(-1) ?? -1) + 1)} />
        </ol>
        <p class="quiet">
          Under each claim is the nearest passage, which may contradict it.{' '}
          <span class="differs">Marked words</span> differ between the two.
        </p>
        <div class="actions">
          <button type="submit" class="primary" id="save">
            Save and next <kbd>Enter</kbd>
          </button>
          <button
            type="submit"
            id="all-true"
            name="rest"
            value="true"
            formnovalidate
            aria-keyshortcuts="a"
          >
            <span>All true</span> <kbd>A</kbd>
          </button>
          {children}
        </div>
      </Form>
      <SourcePanel sources={answer} evidence={evidence} />
    </div>
  )
}

/** The keys, and a way to take back what was saved last. */
export function Footing({
  visit,
  hasKeys,
  query,
}: {
  visit: Visit
  hasKeys: boolean
  query?: Fields
}): Markup {
  const { last, asked } = visit.query
  const keys = { A: 'all true', T: 'true', F: 'false', U: 'undo', '↑ ↓': 'move' }
  return (
    <div class="footing">
      <p class="keys">
        {hasKeys &&
          Object.entries(keys).map(([key, meaning]) => (
            <span>
              <kbd>{key}</kbd> {meaning}
            </span>
          ))}
      </p>
      {last && (
        <Form visit={visit} action="undo" id="undo" query={query}>
          <input type="hidden" name="audit" value={last} />
          <input type="hidden" name="asked" value={asked} />
          <span role="status">Saved.</span>{' '}
          <button type="submit" class="small">
            Undo the last answer
          </button>
        </Form>
      )}
    </div>
  )
}

export function readAsked({ asked = '' }: Fields): number[] {
  return (asked.match(/\d+/g) ?? []).map(Number)
}

/** The label of each claim that was asked about, by its index. "All true" fills in those left open. */
export function readLabels(body: Fields): Map<number, boolean> {
  const labels = readAsked(body).map((index): [number, boolean] => {
    const value = body[`claim-${index}`] ?? body.rest
    if (value !== 'true' && value !== 'false') throw new InputError('Label every claim first.')
    return [index, value === 'true']
  })
  return new Map(labels)
}
