import * as z from 'zod'
import type { Resources } from '../../core/resources.ts'
import type { AnswerSources, Fingerprint, Run } from '../../core/scorer.ts'
import { ScorerError } from '../../errors.ts'
import { digest, payOnce } from '../cache.ts'
import { isBadRequest, type Question, type Reply } from './backend.ts'
import { CallError } from './calls.ts'
import { type Judge, judgeModel, openJudge } from './client.ts'
import { addEstimate } from './estimate.ts'
import { inPieces } from './pieces.ts'
import { type PromptFile, promptText } from './prompts.ts'
import { readResults, UnreadableReply } from './reply.ts'

/** Something that a judge does for each of a list of texts. */
export interface Task<Result extends { id: number }, Value> {
  name: string
  version: number
  prompt: PromptFile
  /** The field of the request that lists the texts. */
  list: 'claims' | 'sentences'
  result: z.ZodType<Result>
  logprobs?: boolean
  /** One value for each result, in the order written. */
  read(results: Result[], reply: Reply): Value[]
  /** Stands for a text that the judge passed over. Without it, such a reply is not accepted. */
  whenAbsent?: Value
  /** For a dry run: a result of the usual size, and a value that supports nothing. */
  sketch(text: string): { result: Omit<Result, 'id'>; value: Value }
}

export interface Material {
  source: AnswerSources
  /** What the judge sees besides the texts. */
  fields: Record<string, string>
  texts: readonly string[]
}

export interface Examiner<Value> {
  fingerprint: Fingerprint
  judge: Judge
  /** One value for each text. Makes one call for each piece. */
  examine(material: Material, run: Run): Promise<Value[]>
}

const HASH_DIGITS = 16
const PRECEDING_TEXTS = 3

/** Providers that enforce a schema take only a part of JSON Schema. Bounds are checked here. */
function wireSchema(schema: z.ZodType): Record<string, unknown> {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, {
    override: ({ jsonSchema }) => {
      delete jsonSchema.minimum
      delete jsonSchema.maximum
    },
  })
  return rest
}

const TWENTIETHS = Array.from({ length: 21 }, (_, step) => step / 20)

/**
 * One result for each id, in order, with each probability from a list. A server that turns a schema
 * into a grammar then keeps even a small model from a second reply that cannot be read.
 */
function exactSchema(result: z.ZodType, count: number): Record<string, unknown> {
  const { $schema: _dialect, ...item } = z.toJSONSchema(result, {
    override: ({ jsonSchema }) => {
      if (jsonSchema.minimum === 0 && jsonSchema.maximum === 1) jsonSchema.enum = TWENTIETHS
    },
  })
  const prefixItems = Array.from({ length: count }, (_, index) => ({
    ...item,
    properties: { ...item.properties, id: { const: index + 1 } },
  }))
  const results = { type: 'array', prefixItems, minItems: count, maxItems: count }
  return {
    type: 'object',
    properties: { results },
    required: ['results'],
    additionalProperties: false,
  }
}

/** Text under review is only ever a JSON string, which nothing inside it can close. */
function dataFor(list: string, material: Material, piece: string[], start: number): string {
  const preceding = material.texts.slice(Math.max(0, start - PRECEDING_TEXTS), start).join(' ')
  return JSON.stringify({
    ...material.fields,
    ...(preceding && { preceding }),
    [list]: piece.map((text, index) => ({ id: index + 1, text })),
  })
}

function valuesInOrder<Result extends { id: number }, Value>(
  task: Task<Result, Value>,
  results: Result[],
  reply: Reply,
  count: number,
): Value[] {
  const byId = new Map(task.read(results, reply).map((value, at) => [results[at].id, value]))
  return Array.from({ length: count }, (_, index) => {
    const value = byId.get(index + 1) ?? task.whenAbsent
    if (value === undefined) throw new UnreadableReply(`it has no result for the id ${index + 1}`)
    return value
  })
}

/** `attempt` is told what was wrong with the first reply. */
async function askTwice<Value>(attempt: (fault?: string) => Promise<Value>): Promise<Value> {
  try {
    return await attempt().catch((error: unknown) => {
      if (error instanceof UnreadableReply) return attempt(error.message)
      throw error
    })
  } catch (error) {
    if (!(error instanceof UnreadableReply)) throw error
    throw new ScorerError(
      `The judge's reply could not be used, even when asked again: ${error.message}. ` +
        'If this recurs, lower CLAIMGATE_JUDGE_PIECE_SIZE or choose a stronger model.',
    )
  }
}

export function createExaminer<Result extends { id: number }, Value>(
  task: Task<Result, Value>,
  resources: Resources,
): Examiner<Value> {
  const judge = openJudge(resources, `"${task.name}"`)
  const replySchema = z.object({ results: z.array(task.result) })
  const schema = wireSchema(replySchema)
  const [own, frame, retry] = ([task.prompt, 'frame.v1', 'retry.v1'] as const).map((file) =>
    promptText(file, resources),
  )
  const instructions = [own, frame, JSON.stringify(schema)].join('\n\n')
  const fingerprint = {
    name: task.name,
    version: task.version,
    judgeModel: judgeModel(judge, `"${task.name}"`),
    prompt: digest([own, frame, retry], HASH_DIGITS),
    ...judge.manner,
    pieceSize: judge.settings.pieceSize,
  }

  function question(data: string, fault?: string): Question {
    const content = fault ? `${instructions}\n\n${retry} ${fault}.` : instructions
    const messages: Question['messages'] = [
      { role: 'system', content },
      { role: 'user', content: data },
    ]
    return { ...judge.defaults, messages, schema, logprobs: task.logprobs }
  }

  /** Hosted providers take only a part of JSON Schema, and may refuse the exact one. */
  async function askExactly(asked: Question, count: number, run: Run): Promise<Reply> {
    try {
      return await judge.complete({ ...asked, schema: exactSchema(task.result, count) }, run)
    } catch (error) {
      if (!(error instanceof CallError && isBadRequest(error.details.status))) throw error
      return judge.complete(asked, run)
    }
  }

  function buy(data: string, count: number, run: Run): Promise<Value[]> {
    return askTwice(async (fault) => {
      const asked = question(data, fault)
      const reply = await (fault ? askExactly(asked, count, run) : judge.complete(asked, run))
      return valuesInOrder(task, readResults(reply, replySchema, count), reply, count)
    })
  }

  function pretend(data: string, piece: string[], run: Run): Value[] {
    const sketches = piece.map(task.sketch)
    const results = sketches.map(({ result }, id) => ({ id, ...result }))
    addEstimate(run, question(data).messages, { results })
    return sketches.map(({ value }) => value)
  }

  function examine(material: Material, whole: Run): Promise<Value[]> {
    return inPieces(material.texts, judge.settings.pieceSize, whole, (piece, start, run) => {
      const data = dataFor(task.list, material, piece, start)
      return payOnce(resources.cache, {
        source: material.source,
        identity: [fingerprint, data],
        buy: () => buy(data, piece.length, run),
        pretend: run.dry ? () => pretend(data, piece, run) : undefined,
      })
    })
  }

  return { fingerprint, judge, examine }
}
