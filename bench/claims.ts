// The cost of splitting and rendering beside markdown-it, and its growth on hostile text.
import MarkdownIt from 'markdown-it'
import { LOOSE_LIMITS } from '../src/claims/limits.ts'
import { render } from '../src/claims/render.ts'
import { splitSentences } from '../src/claims/sentences.ts'
import { createClaimStream } from '../src/claims/stream.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { HOSTILE } from './claims/hostile.ts'
import { printTable } from './report/table.ts'
import { compareCpuTimes } from './report/timing.ts'

const TOKEN_LENGTH = 4
const REPEATS = 40
const [SMALL, LARGE] = [2 ** 17, 2 ** 20]

const keeps = (_: unknown, index: number): boolean => index % 3 !== 1

function filter(text: string): string {
  const { claims } = splitSentences(text, LOOSE_LIMITS)
  return render(text, claims, claims.map(keeps)).text
}

function stream(text: string): string {
  const claims = createClaimStream(LOOSE_LIMITS)
  let count = 0
  for (let at = 0; at < text.length; at += TOKEN_LENGTH) {
    claims.decide(claims.push(text.slice(at, at + TOKEN_LENGTH)).map((c) => keeps(c, count++)))
  }
  claims.decide(claims.end().map((claim) => keeps(claim, count++)))
  return claims.finish().rendering.text
}

async function typicalAnswers(): Promise<void> {
  const answers = publicSet('ragtruth')
    .map(({ response }) => response ?? '')
    .filter(({ length }) => length >= 700 && length <= 900)
  const markdown = new MarkdownIt()
  const segmenter = new Intl.Segmenter('en', { granularity: 'sentence' })
  const onAll = (task: (text: string) => unknown) => (): void => {
    for (let repeat = 0; repeat < REPEATS; repeat++) for (const text of answers) task(text)
  }
  const times = await compareCpuTimes({
    'markdown-it, parse': onAll((text) => markdown.parse(text, {})),
    'Intl.Segmenter, sentences': onAll((text) => [...segmenter.segment(text)]),
    split: onAll(splitSentences),
    'split and render': onAll(filter),
    'split and render, streamed': onAll(stream),
  })
  const rows = Object.entries(times).map(([task, time]) => ({
    task,
    'µs an answer': time / REPEATS / answers.length,
    'against markdown-it': time / times['markdown-it, parse'],
  }))
  printTable(`${answers.length} RAGTruth answers of 700 to 900 characters`, rows)
}

async function hostileText(): Promise<void> {
  const rows = []
  for (const [name, make] of Object.entries(HOSTILE)) {
    const [small, large] = [make(SMALL), make(LARGE)]
    const tasks = {
      small: () => filter(small),
      large: () => filter(large),
      smallStream: () => stream(small),
      largeStream: () => stream(large),
    }
    const times = await compareCpuTimes(tasks, 3)
    rows.push({
      text: name,
      'whole, ms': times.large / 1000,
      growth: times.large / times.small,
      'streamed, ms': times.largeStream / 1000,
      'streamed growth': times.largeStream / times.smallStream,
    })
  }
  printTable('Hostile text of 1 MB, and growth from an eighth of that (linear is 8)', rows)
}

if (hasPublicSets) await typicalAnswers()
await hostileText()
