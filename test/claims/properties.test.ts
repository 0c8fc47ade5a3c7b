import fc from 'fast-check'
import MarkdownIt from 'markdown-it'
import { describe, expect, it } from 'vitest'
import type { Edit, Span } from '../../src/claims/claim.ts'
import { moveSpan } from '../../src/claims/edits.ts'
import { uncovered } from '../../src/claims/markdown.ts'
import { render } from '../../src/claims/render.ts'
import { splitSentences } from '../../src/claims/sentences.ts'
import type { WriteOptions } from '../../src/claims/write/options.ts'
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz.ts'
import { answer, choices, decisions, noise, streamed } from './documents.ts'

const markdown = new MarkdownIt()
const anyText = fc.oneof({ arbitrary: noise, weight: 5 }, answer, fc.string({ unit: 'binary' }))
const writing = fc.record({
  version: fc.constantFrom(1, 2, 2),
  cuts: fc.constantFrom('silent', 'marked', 'noted', 'flagged'),
})
const namesIn = (text: string) => text.match(/Q\d+q/g) ?? []
const applied = (text: string, edits: Edit[]) =>
  edits.reduceRight(
    (all, edit) => all.slice(0, edit.span[0]) + edit.text + all.slice(edit.span[1]),
    text,
  )

function filtered(text: string, pattern: boolean[], options: WriteOptions = {}) {
  const { claims } = splitSentences(text, undefined, options.version)
  const kept = decisions(claims, pattern)
  const rendering = render(text, claims, kept, options)
  const survives = (index: number) => kept[index] && !rendering.orphans.includes(index)
  return { claims, rendering, survivors: claims.filter((_, index) => survives(index)) }
}

describe('for any text', { timeout: FUZZ_TIMEOUT }, () => {
  it('spans are exact and in order, and every letter is in a claim, code or markup', () => {
    const property = fc.property(anyText, (text) => {
      const { claims, unchecked } = splitSentences(text)
      let end = 0
      for (const { text: own, span = [0, 0] } of claims) {
        expect(own).toBe(text.slice(...span).trim())
        expect(span[0]).toBeGreaterThanOrEqual(end)
        end = span[1]
      }
      const spans = [...claims, ...unchecked].map(({ span }) => span ?? [0, 0])
      const rest = text.split('').filter((_, at) => !spans.some(([a, b]) => a <= at && at < b))
      expect(rest.join('').replace(/\[x\]|\[\^a\]:|<div>|<br>|<\/p>|```text/g, '')).not.toMatch(
        /\p{L}/u,
      )
      expect(uncovered(text, claims).filter(({ kind }) => kind === 'unclaimed')).toEqual([])
    })
    fc.assert(property, fuzz(500))
  })

  it('the edits give the rendering, and move each surviving claim to its own text', () => {
    const property = fc.property(anyText, choices, (text, pattern) => {
      const { rendering, survivors } = filtered(text, pattern)
      expect(applied(text, rendering.edits)).toBe(rendering.text)
      for (const { text: own, span = [0, 0] as Span } of survivors) {
        expect(rendering.text.slice(...(moveSpan(span, rendering.edits) ?? [0, 0]))).toBe(own)
      }
    })
    fc.assert(property, fuzz(500))
  })

  it('the edits give the rendering for any claims, atomic or with stray spans', () => {
    const span = fc.tuple(fc.nat(60), fc.nat(30)).map(([at, length]): Span => [at, at + length])
    const spans = fc.array(span, { maxLength: 4 })
    const property = fc.property(noise, spans, choices, (text, drawn, pattern) => {
      const claims = drawn.flatMap((each, index) => [
        { text: `Q${2 * index}q`, span: each },
        { text: `Q${2 * index + 1}q`, span: each },
      ])
      const kept = decisions(claims, pattern)
      const rendering = render(text, claims, kept)
      expect(applied(text, rendering.edits)).toBe(rendering.text)
      const gone = claims.filter((_, index) => !kept[index] || rendering.orphans.includes(index))
      expect(gone.filter((claim) => rendering.text.includes(claim.text))).toEqual([])
    })
    fc.assert(property, fuzz(500))
  })

  it('a stream gives the same claims and text, however it is cut', () => {
    const sizes = fc.oneof(
      fc.constant([1]),
      fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
    )
    const property = fc.property(
      anyText,
      sizes,
      choices,
      writing,
      (text, cuts, pattern, options) => {
        const { rendering } = filtered(text, pattern, options)
        const split = splitSentences(text, undefined, options.version)
        expect(streamed(text, cuts, pattern, options)).toEqual({
          ...split,
          rendering,
          sent: rendering.text,
        })
      },
    )
    fc.assert(property, fuzz(1000))
  })

  it('the same claims pass however cuts are shown, so one calibration serves each way', () => {
    const property = fc.property(anyText, choices, writing, (text, pattern, options) => {
      const { rendering, survivors } = filtered(text, pattern, options)
      expect(survivors).toEqual(filtered(text, pattern, { version: options.version }).survivors)
      expect(applied(text, rendering.edits)).toBe(rendering.text)
    })
    fc.assert(property, fuzz(500))
  })
})

describe('for well-formed Markdown', { timeout: FUZZ_TIMEOUT }, () => {
  it('the unchecked blocks are those that markdown-it takes for code', () => {
    const property = fc.property(answer, (text) => {
      const fences = markdown.parse(text, {}).filter(({ type }) => type === 'fence')
      const code = splitSentences(text).unchecked.map(({ span = [0, 0] }) => text.slice(...span))
      expect(code.map((each) => each.replaceAll('\r', ''))).toEqual(
        fences.map(({ content }) => `\`\`\`js\n${content}\`\`\``),
      )
    })
    fc.assert(property, fuzz(100))
  })

  it('exactly the surviving claims remain, and markdown-it finds nothing broken', () => {
    const property = fc.property(answer, choices, (text, pattern) => {
      const { rendering, survivors } = filtered(text, pattern)
      expect(namesIn(rendering.text)).toEqual(survivors.flatMap((claim) => namesIn(claim.text)))
      expect(rendering.text).not.toMatch(/^\s|\s$|(\r?\n){3}|\S {2}|follow:$/)
      const html = markdown.render(rendering.text)
      expect(html).not.toMatch(/[*|#`]|===|<li><\/li>|<pre><code>|<ol start|<\/thead>\n<\/table>/)
    })
    fc.assert(property, fuzz(300))
  })

  it('markers break nothing, and give away no removed word', () => {
    const property = fc.property(answer, choices, (text, pattern) => {
      const { rendering, survivors } = filtered(text, pattern, { cuts: 'marked' })
      expect(namesIn(rendering.text)).toEqual(survivors.flatMap((claim) => namesIn(claim.text)))
      expect(rendering.text.includes('[…]')).toBe(rendering.text !== '' && rendering.text !== text)
      expect(markdown.render(rendering.text)).not.toMatch(/[*|#`]|===|<li><\/li>|<pre><code>/)
    })
    fc.assert(property, fuzz(300))
  })

  it('flags add only marks, and leave unmarked exactly what removal would leave', () => {
    const property = fc.property(answer, choices, (text, pattern) => {
      const flagged = filtered(text, pattern, { cuts: 'flagged' }).rendering.text
      expect(flagged.replace(/[⟦⟧]/g, '')).toBe(text)
      expect(namesIn(flagged.replace(/⟦[^⟧]*⟧/g, ''))).toEqual(
        namesIn(filtered(text, pattern).rendering.text),
      )
      expect(markdown.render(flagged).replace(/[⟦⟧]/g, '')).toBe(markdown.render(text))
    })
    fc.assert(property, fuzz(300))
  })

  it('no word inside a removed span stays, whatever the spans', () => {
    const claim = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 60 }), fc.boolean())
    const property = fc.property(answer, fc.array(claim), (text, drawn) => {
      const claims = drawn.map(([at, length]) => {
        const span: Span = [at % text.length, Math.min(text.length, (at % text.length) + length)]
        return { text: text.slice(...span), span }
      })
      const kept = drawn.map((each) => each[2])
      const rendering = render(text, claims, kept)
      expect(applied(text, rendering.edits)).toBe(rendering.text)
      const removed = claims.flatMap((each, index) => (kept[index] ? [] : namesIn(each.text)))
      expect(removed.filter((name) => rendering.text.includes(name))).toEqual([])
    })
    fc.assert(property, fuzz(300))
  })
})
