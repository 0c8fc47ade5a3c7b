// Cuts a request's sources into passages: sentences, rows and records. No word is left out.

import type { AnswerSources } from '../../core/scorer.ts'
import { stripOpenQuestions, stripQuestions } from '../grounding/questions.ts'
import {
  type DataRecord,
  type Field,
  groupFields,
  readJson,
  readTable,
  spellField,
} from './records.ts'
import { findNamedSubject } from './subjects.ts'
import { stripMarks } from './terms.ts'

export interface Passage {
  text: string
  /** The heading, or the opening of the list, that it stands under. */
  heading: string
  /** The name that its paragraph opens with, which an "it" in it most likely means. */
  topic?: string
  /** A record's fields, of which `text` is all. A claim may need only a few. */
  fields?: Field[]
}

const LONGEST_PASSAGE = 420
const LONGEST_HEADING = 80
const MOST_FIELDS = 64

const SHORT_FORMS =
  'Mr|Mrs|Ms|Dr|Prof|St|Mt|Jr|Sr|Gen|Gov|Sen|Rep|Lt|Col|Sgt|No|vs|approx|Inc|Co|Ltd'
const SENTENCE_BREAK = new RegExp(
  `(?<=[.!?]["'”’)]?)(?<!(?:^|[\\s.(])(?:\\p{L}|${SHORT_FORMS})\\.|^\\d{1,2}\\.) (?!\\p{Ll})|(?<=[。！？।])|(?<=\\p{Ll}{3}[.!?])(?=\\p{Lu}\\p{Ll})`,
  'u',
)

/** Cuts at the last stop, else comma, else space, that keeps a piece within `longest`. */
export function cutToLength(text: string, longest: number): string[] {
  const pieces: string[] = []
  let start = 0
  while (text.length - start > longest) {
    const window = text.slice(start, start + longest)
    const breaks = ['. ', '; ', ', ', ' '].map((mark) => window.lastIndexOf(mark) + mark.length)
    const length = breaks.find((at) => at > longest / 3) ?? longest
    pieces.push(window.slice(0, length).trim())
    start += length
  }
  return [...pieces, text.slice(start)]
}

/** "Passage 2:" numbers a retrieved text, and is no part of it. */
const LABEL = /^(?:passage|document|doc|source|chunk) ?\d{1,3} ?: ?/i

export function splitProse(text: string): string[] {
  return stripMarks(text)
    .replace(LABEL, '')
    .split(SENTENCE_BREAK)
    .map((sentence) => sentence.trim())
    .filter((sentence) => /[\p{L}\p{N}]/u.test(sentence))
}

function cutProse(text: string, heading: string): Passage[] {
  return splitProse(text)
    .flatMap((sentence) => cutToLength(sentence, LONGEST_PASSAGE))
    .map((piece) => ({ text: piece, heading }))
}

function* cutRecords(records: readonly DataRecord[], section = ''): Generator<Passage> {
  for (const record of records) {
    const heading = (record.heading || section).slice(0, LONGEST_HEADING)
    for (let start = 0; start < record.fields.length; start += MOST_FIELDS) {
      const fields = groupFields(record.fields.slice(start, start + MOST_FIELDS))
      yield { text: fields.map(spellField).join('; '), heading, fields }
    }
    for (const text of record.texts) yield* cutProse(text, heading)
  }
}

const LIST_ITEM = /^\s*(?:[-*+•]|\d{1,2}[.)])\s/
const HEADING = /^\s*(?:#{1,6}\s|\*\*[^*]+\*\*:?\s*$)/

/** A line that was wrapped goes on in lower case. So may a table's header, under its title. */
function isWrapped(lines: readonly string[], at: number): boolean {
  const goesOn = /^\s*\p{Ll}[^:]*$/u.test(lines[at] ?? '') && /[\p{L},] ?$/u.test(lines[at - 1])
  return goesOn && !readTable(lines, at)
}

function* cutLines(text: string): Generator<Passage> {
  const lines = text.split(/\r\n?|\n/)
  let section = ''
  let opening = ''
  let topic = ''
  for (let at = 0; at < lines.length; ) {
    const table = readTable(lines, at)
    if (table) {
      yield* cutRecords(table.records, opening || section)
      at = table.end
      continue
    }
    let line = lines[at++]
    if (line.trim() === '') continue
    while (isWrapped(lines, at)) line += ` ${lines[at++]}`
    const isShort = line.length <= LONGEST_HEADING
    if (isShort && HEADING.test(line)) section = stripMarks(line)
    const isItem = LIST_ITEM.test(line)
    const passages = cutProse(line, isItem && opening ? opening : section)
    // A section that is named for its topic keeps it throughout.
    if (topic === '' || !section.includes(topic)) topic = findNamedSubject(passages[0]?.text ?? '')
    for (const passage of passages) yield { ...passage, topic }
    if (!isItem) opening = isShort && /:\s*$/.test(line) ? stripMarks(line) : ''
  }
}

function* cutText(text: string): Generator<Passage> {
  const opener = /(?:\[\s{0,80})?\{\s{0,80}["']|^\[\s{0,80}["[]/gm
  let from = 0
  for (let match = opener.exec(text); match; match = opener.exec(text)) {
    const { end, records } = readJson(text, match.index)
    opener.lastIndex = Math.max(end, opener.lastIndex)
    if (!records) continue
    yield* cutLines(text.slice(from, match.index))
    yield* cutRecords(records)
    from = end
  }
  yield* cutLines(text.slice(from))
}

/** What a prompt states is evidence, since documents are often pasted there. What it asks is not. */
export function* cutPassages({ context, prompt }: AnswerSources): Generator<Passage> {
  yield* cutText(stripOpenQuestions(context.normalize('NFC')))
  yield* cutText(stripQuestions(prompt.normalize('NFC')))
}
