import type { JudgeChatModel, JudgeEndpoint, Resources } from '../../core/resources.ts'
import type { Run } from '../../core/scorer.ts'
import { InputError, parseInput } from '../../errors.ts'
import type { Backend, Question, Reply } from './backend.ts'
import { createCaller } from './calls.ts'
import { createChatBackend, describeModel } from './chat-model.ts'
import { createEndpoint } from './endpoint.ts'
import { endpointSettingsSchema, type JudgeSettings, judgeSettingsSchema } from './settings.ts'

interface Connection {
  backend: Backend
  settings: JudgeSettings & { sampleModel?: string }
  /** The settings that decide what the model replies. They go in every fingerprint. */
  manner: { temperature: number | 'none'; format: string }
  /** What every question about claims carries. */
  defaults: Pick<Question, 'temperature' | 'maxTokens' | 'maxCompletionTokens'>
}

export interface Judge extends Omit<Connection, 'backend'> {
  complete(question: Question, run: Run): Promise<Reply>
  embed(texts: string[], run: Run): Promise<number[][]>
}

function connectEndpoint(endpoint: JudgeEndpoint): Connection {
  const settings = parseInput(endpointSettingsSchema, endpoint, 'The judge')
  const { temperature, maxTokens, maxCompletionTokens, format } = settings
  return {
    backend: createEndpoint(settings),
    settings,
    manner: { temperature: temperature ?? 'none', format },
    defaults: { temperature: temperature ?? undefined, maxTokens, maxCompletionTokens },
  }
}

function connectChatModel(given: JudgeChatModel): Connection {
  const described = describeModel(given.chat)
  const model = given.model ?? described.model
  const embeddingModel = given.embeddingModel ?? describeModel(given.embeddings).model
  return {
    backend: createChatBackend(given),
    settings: parseInput(judgeSettingsSchema, { ...given, model, embeddingModel }, 'The judge'),
    manner: { temperature: described.temperature ?? 'none', format: 'text' },
    defaults: {},
  }
}

function connect(given: NonNullable<Resources['judge']>): Connection {
  if ('invoke' in given) return connectChatModel({ chat: given })
  return 'chat' in given ? connectChatModel(given) : connectEndpoint(given)
}

function createJudge({ backend, ...connection }: Connection): Judge {
  const call = createCaller('The judge', connection.settings)
  return {
    ...connection,
    async complete(question: Question, run: Run): Promise<Reply> {
      const reply = await call((signal) => backend.complete(question, signal), run)
      run.usage.promptTokens += reply.promptTokens
      run.usage.completionTokens += reply.completionTokens
      return reply
    },
    async embed(texts: string[], run: Run): Promise<number[][]> {
      const { vectors, promptTokens } = await call((signal) => backend.embed(texts, signal), run)
      run.usage.promptTokens += promptTokens
      return vectors
    },
  }
}

const judges = new WeakMap<object, Judge>()

/**
 * All that is made from one `judge` object shares one client, and so one bound on concurrency.
 * `user` opens the error when there is no judge, as in 'The scorer "entailment"'.
 */
export function openJudge({ judge: given }: Resources, user: string): Judge {
  if (given === undefined) {
    throw new InputError(
      `${user} needs a judge model. Set CLAIMGATE_JUDGE_URL and CLAIMGATE_JUDGE_MODEL, ` +
        'or pass the option judge.',
    )
  }
  const judge = judges.get(given) ?? createJudge(connect(given))
  judges.set(given, judge)
  return judge
}

export function judgeModel({ settings }: Judge, user: string): string {
  if (settings.model !== undefined) return settings.model
  throw new InputError(
    `${user} needs the name of the judge model. Set CLAIMGATE_JUDGE_MODEL, or pass ` +
      'judge: { url, model } or judge: { chat, model }.',
  )
}
