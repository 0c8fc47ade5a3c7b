import { once } from 'node:events'
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'
import type { OpenAI } from 'openai'
import { onTestFinished } from 'vitest'

type Listed = { id: number; text: string }
type Data = Partial<Record<'prompt' | 'context' | 'reference' | 'other' | 'preceding', string>> & {
  claims?: Listed[]
  sentences?: Listed[]
}

/** Told apart by a field or value that only their reply's schema has. */
const TASKS = {
  probe: '"ready"',
  'self-evaluation': '"probability"',
  'token-probability': '["T","F"]',
  frequency: '"stance"',
  label: '"evidence"',
  entailment: '"confidence"',
  atomic: '"claims"',
} as const

export interface Call {
  task: keyof typeof TASKS | 'sample' | 'embeddings'
  /** How many calls of this task came before. */
  turn: number
  body: OpenAI.ChatCompletionCreateParamsNonStreaming & { input?: string[] }
  headers: IncomingHttpHeaders
  data: Data
  /** What a sound judge would reply. */
  results: Record<string, unknown>[]
  /** The client hung up before the reply ended. */
  aborted: boolean
}

export interface Scripted {
  results?: unknown[]
  content?: string | object[] | null
  finishReason?: OpenAI.ChatCompletion.Choice['finish_reason']
  logprobs?: OpenAI.ChatCompletionTokenLogprob[] | null
  status?: number
  error?: Partial<OpenAI.ErrorObject>
  headers?: Record<string, string>
  /** `stall` sends nothing, `stall-body` half the body, and `hang-up` half and then closes. */
  fault?: 'stall' | 'stall-body' | 'hang-up'
}

export type Script = (call: Call) => Scripted | undefined | Promise<Scripted | undefined>

export const USAGE = { prompt_tokens: 100, completion_tokens: 20, total_tokens: 120 }

/** A claim is supported when the text that it is compared with holds it word for word. */
function soundResult(task: Call['task'], { id, text }: Listed, data: Data) {
  const holds = (data.other ?? data.reference ?? data.context ?? '').includes(text)
  const verdict = holds ? 'supported' : 'absent'
  const fields: Partial<Record<Call['task'], object>> = {
    'self-evaluation': { probability: holds ? 0.9 : 0.1 },
    'token-probability': { verdict: holds ? 'T' : 'F' },
    frequency: { stance: holds ? 'agrees' : 'silent' },
    label: { evidence: 'Compared.', verdict },
    entailment: { verdict, confidence: 0.8 },
    atomic: { claims: text.split('; ').map((part) => part.replace(/\.?$/, '.')) },
  }
  return { id, ...fields[task] }
}

export function tokenOf(token: string, choices: Record<string, number> = { [token]: 1 }) {
  const top = Object.entries(choices).map(([text, probability]) => ({
    token: text,
    logprob: Math.log(probability),
    bytes: null,
  }))
  const chosen = { token, logprob: Math.log(choices[token]), bytes: null, top_logprobs: top }
  return chosen satisfies OpenAI.ChatCompletionTokenLogprob
}

function logprobsOf(content: string) {
  const odds: Record<string, Record<string, number>> = {
    T: { T: 0.9, F: 0.1 },
    F: { F: 0.8, T: 0.2 },
  }
  return content.split(/(?<=")([TF])(?=")/).map((token) => tokenOf(token, odds[token]))
}

function completion({ task, body, results }: Call, scripted: Scripted): OpenAI.ChatCompletion {
  const usual =
    task === 'sample'
      ? String(body.messages[0].content)
      : JSON.stringify(
          task === 'probe' ? { ready: true } : { results: scripted.results ?? results },
        )
  const { content = usual, finishReason = 'stop' } = scripted
  const { logprobs = body.logprobs ? logprobsOf(content ?? '') : null } = scripted
  const choice: OpenAI.ChatCompletion.Choice = {
    index: 0,
    message: { role: 'assistant', content, refusal: null },
    finish_reason: finishReason,
    logprobs: logprobs && { content: logprobs, refusal: null },
  }
  const id = `chatcmpl-${crypto.randomUUID()}`
  return {
    id,
    object: 'chat.completion',
    created: 1,
    model: body.model,
    choices: [choice],
    usage: USAGE,
  }
}

/** Listed backwards, as the protocol allows. */
function embeddings({ body }: Call): OpenAI.CreateEmbeddingResponse {
  const data = (body.input ?? []).map(
    (text, index): OpenAI.Embedding => ({
      object: 'embedding',
      index,
      embedding: [text.length, 1],
    }),
  )
  return { object: 'list', model: body.model, data: data.reverse(), usage: USAGE }
}

function send(response: ServerResponse, call: Call, scripted: Scripted) {
  const { status = 200, headers, fault } = scripted
  if (fault === 'stall') return
  const error: OpenAI.ErrorObject = {
    message: 'Refused.',
    type: 'error',
    param: null,
    code: null,
    ...scripted.error,
  }
  const reply = call.task === 'embeddings' ? embeddings(call) : completion(call, scripted)
  const text = JSON.stringify(status === 200 && !scripted.error ? reply : { error })
  response.writeHead(status, { 'content-type': 'application/json', ...headers })
  if (fault === undefined) response.end(text)
  else
    response.write(text.slice(0, text.length / 2), () => fault === 'hang-up' && response.destroy())
}

function taskOf({ input, messages }: Call['body']): Call['task'] {
  if (input) return 'embeddings'
  const schema = String(messages[0].content)
    .split('\n')
    .findLast((line) => line.includes('{"'))
  const found = Object.entries(TASKS).find(([, mark]) => schema?.includes(mark))
  return (found?.[0] as Call['task']) ?? 'sample'
}

/**
 * A judge on loopback that speaks OpenAI's protocol, until the test ends. `script` may replace any
 * reply. Asked for another answer, it repeats the first message.
 */
export async function startJudge(script: Script = () => undefined) {
  const calls: Call[] = []
  const turns = new Map<string, number>()
  const load = { now: 0, most: 0 }
  const server = createServer(async (request, response) => {
    const body = (await json(request).catch(() => undefined)) as Call['body'] | undefined
    if (body === undefined) return
    const task = taskOf(body)
    const hasData = task in TASKS && task !== 'probe'
    const data: Data = hasData ? JSON.parse(String(body.messages[1].content)) : {}
    const results = (data.claims ?? data.sentences ?? []).map((item) =>
      soundResult(task, item, data),
    )
    const turn = turns.get(task) ?? 0
    turns.set(task, turn + 1)
    const call = { task, turn, body, headers: request.headers, data, results, aborted: false }
    calls.push(call)
    load.most = Math.max(load.most, ++load.now)
    response.on('close', () => {
      call.aborted = !response.writableEnded
    })
    const scripted = await script(call)
    load.now--
    send(response, call, scripted ?? {})
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = () => {
    server.close()
    server.closeAllConnections()
  }
  onTestFinished(close)
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`
  return {
    url,
    judge: { url, model: 'judge-1' },
    env: { CLAIMGATE_JUDGE_URL: url, CLAIMGATE_JUDGE_MODEL: 'judge-1' },
    calls,
    callsOf: (task: Call['task']) => calls.filter((call) => call.task === task),
    load,
    close,
  }
}

/** Labelled examples whose first two sentences are in the context, and whose third may not be. */
export function harbourExamples(count: number) {
  return Array.from({ length: count }, (_, index) => {
    const facts = [
      `Harbour ${index} has ${index + 2} piers.`,
      'It opened in spring.',
      'Ferries call daily.',
    ]
    const response = [...facts.slice(0, 2), index % 2 ? facts[2] : 'A king built it.'].join(' ')
    const errors: [number, number][] =
      index % 2 ? [] : [[response.indexOf('A king'), response.length]]
    return {
      id: `h${index}`,
      prompt: `Describe harbour ${index}.`,
      context: facts.join(' '),
      response,
      errors,
    }
  })
}
