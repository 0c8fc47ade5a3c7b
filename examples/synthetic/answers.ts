import type { Example, ExampleClaim } from '../../src/core/example.ts'
import { type Random, seededRandom, shuffled } from '../../src/stats/random.ts'
import { composer, scientist } from './biographies.ts'
import { coffeeMaker, headphones } from './products.ts'
import { returns, subscription } from './support.ts'
import type { Fact, Topic, TopicWriter } from './topic.ts'

const COUNT = 260
const TOPICS: [group: string, write: TopicWriter][] = [
  ['support', returns],
  ['support', subscription],
  ['product', headphones],
  ['product', coffeeMaker],
  ['biography', scientist],
  ['biography', composer],
]

/** Chances for each fact that an answer states, and for each answer that it adds one. */
const CHANCES = { altered: 0.09, twisted: 0.03, paraphrased: 0.3, invention: 0.3, list: 0.2 }

type Statement = Omit<ExampleClaim, 'span'>

const pick = <Item>(items: Item[], random: Random): Item =>
  items[Math.floor(random() * items.length)]

const mistake = (text: string, kind: string): Statement => ({
  text,
  label: false,
  errorTypes: [kind],
})

function state({ right, altered, twisted }: Fact, random: Random): Statement {
  if (altered && random() < CHANCES.altered) return mistake(altered, 'altered')
  if (twisted && random() < CHANCES.twisted) return mistake(twisted, 'twisted')
  return { text: right[random() < CHANCES.paraphrased ? 1 : 0], label: true }
}

function statementsOn({ facts, inventions }: Topic, random: Random): Statement[] {
  const skipped = [pick(facts, random), pick(facts, random)].slice(0, pick([0, 1, 2], random))
  const statements = facts
    .filter((fact) => !skipped.includes(fact))
    .map((fact) => state(fact, random))
  if (random() >= CHANCES.invention) return statements
  const place = 1 + Math.floor(random() * statements.length)
  return statements.toSpliced(place, 0, mistake(pick(inventions, random), 'invented'))
}

function layOut(statements: Statement[], asList: boolean): Pick<Example, 'response' | 'claims'> {
  let response = ''
  const claims = statements.map(({ text, ...truth }, index): ExampleClaim => {
    if (index > 0) response += asList ? '\n' : ' '
    response += asList ? `- ${text}` : text
    return { text, span: [response.length - text.length, response.length], ...truth }
  })
  return { response, claims }
}

/** Each answer is drawn independently, so any of them can be held out to test on the rest. */
function answer(id: string, random: Random): Example {
  const [group, write] = pick(TOPICS, random)
  const topic = write((...items) => shuffled(items, random))
  return {
    id,
    group,
    labelledBy: 'model:synthetic',
    prompt: pick(topic.prompts, random),
    context: [topic.opening, ...topic.facts.map((fact) => fact.source)].join(' '),
    ...layOut(statementsOn(topic, random), random() < CHANCES.list),
  }
}

/** The text of synthetic.jsonl. */
export function syntheticSet(): string {
  const random = seededRandom(1, 'synthetic')
  const examples = Array.from({ length: COUNT }, (_, index) => answer(`s${index + 1}`, random))
  return examples.map((example) => `${JSON.stringify(example)}\n`).join('')
}
