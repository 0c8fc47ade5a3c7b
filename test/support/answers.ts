// Bodies and events as OpenAI sends them, typed by the `openai` package.
import type { ChatCompletion, ChatCompletionChunk } from 'openai/resources/chat/completions'
import type {
  Response,
  ResponseOutputItem,
  ResponseOutputMessage,
  ResponseOutputText,
} from 'openai/resources/responses/responses'

export type Source<Item> = Iterable<Item> | AsyncIterable<Item>

const CHAT = { id: 'chatcmpl-1', created: 1_700_000_000, model: 'test-model' }
export const USAGE = { prompt_tokens: 11, completion_tokens: 7, total_tokens: 18 }

/** Cuts text as a model's tokens would: each word with the space before it. */
export function words(text: string): string[] {
  return text.match(/\s*\S+|\s+/g) ?? []
}

/** One choice for each text. An object gives the fields of the message instead. */
export function completion(texts: string | object | (string | object)[], fields = {}) {
  const choices = [texts].flat().map((text, index): ChatCompletion.Choice => {
    const message = typeof text === 'string' ? { content: text } : text
    return {
      index,
      message: { role: 'assistant', content: null, refusal: null, ...message },
      logprobs: null,
      finish_reason: 'tool_calls' in message ? 'tool_calls' : 'stop',
    }
  })
  const whole: ChatCompletion = { ...CHAT, object: 'chat.completion', choices, usage: USAGE }
  return { ...whole, ...fields }
}

export function chunk(delta: object, choiceFields = {}, fields = {}): ChatCompletionChunk {
  const choices = [{ index: 0, delta, logprobs: null, finish_reason: null, ...choiceFields }]
  return { ...CHAT, object: 'chat.completion.chunk', choices, ...fields }
}

/** The choices take turns, a piece at a time. A string is cut into words. */
export async function* chatEvents(
  texts: string | (string | Source<string>)[],
  { usage = false, fields = {} } = {},
): AsyncGenerator<ChatCompletionChunk | string> {
  async function* choice(text: string | Source<string>, index: number) {
    yield chunk({ role: 'assistant', content: '', refusal: null }, { index }, fields)
    for await (const content of typeof text === 'string' ? words(text) : text) {
      yield chunk({ content }, { index }, fields)
    }
    yield chunk({}, { index, finish_reason: 'stop' }, fields)
  }
  const running = new Set((typeof texts === 'string' ? [texts] : texts).map(choice))
  while (running.size > 0) {
    for (const source of running) {
      const next = await source.next()
      if (next.done) running.delete(source)
      else yield next.value
    }
  }
  if (usage) yield chunk({}, {}, { ...fields, choices: [], usage: USAGE })
  yield '[DONE]'
}

export function outputText(text: string, fields = {}): ResponseOutputText {
  return { type: 'output_text', text, annotations: [], logprobs: [], ...fields }
}

export function message(
  parts: (string | ResponseOutputMessage['content'][number])[],
  id = 'msg_1',
): ResponseOutputMessage {
  const content = parts.map((part) => (typeof part === 'string' ? outputText(part) : part))
  return { id, type: 'message', role: 'assistant', status: 'completed', content }
}

export function response(output: string | ResponseOutputItem[], fields = {}) {
  const whole: Omit<Response, 'output_text'> = {
    id: 'resp_1',
    object: 'response',
    created_at: CHAT.created,
    status: 'completed',
    model: CHAT.model,
    output: typeof output === 'string' ? [message([output])] : output,
    error: null,
    incomplete_details: null,
    instructions: null,
    metadata: {},
    parallel_tool_calls: true,
    temperature: 1,
    tool_choice: 'auto',
    tools: [],
    top_p: 1,
    usage: {
      input_tokens: 11,
      input_tokens_details: { cached_tokens: 0, cache_write_tokens: 0 },
      output_tokens: 7,
      output_tokens_details: { reasoning_tokens: 0 },
      total_tokens: 18,
    },
  }
  return { ...whole, ...fields }
}

/** With `pieces`, the part's text is whatever they come to. */
async function* partEvents(
  part: ResponseOutputMessage['content'][number],
  at: object,
  pieces?: Source<string>,
) {
  if (part.type === 'refusal') {
    yield { type: 'response.content_part.added', ...at, part: { ...part, refusal: '' } }
    yield { type: 'response.refusal.delta', ...at, delta: part.refusal }
    yield { type: 'response.refusal.done', ...at, refusal: part.refusal }
  } else {
    yield { type: 'response.content_part.added', ...at, part: outputText('') }
    for await (const delta of pieces ?? words(part.text)) {
      if (pieces) part.text += delta
      yield { type: 'response.output_text.delta', ...at, delta, logprobs: [] }
    }
    for (const [annotation_index, annotation] of part.annotations.entries()) {
      yield { type: 'response.output_text.annotation.added', ...at, annotation_index, annotation }
    }
    yield { type: 'response.output_text.done', ...at, text: part.text, logprobs: part.logprobs }
  }
  yield { type: 'response.content_part.done', ...at, part }
}

async function* itemEvents(item: ResponseOutputItem, index: number, pieces?: Source<string>) {
  const at = { item_id: item.id, output_index: index }
  const added = (empty: object) => ({
    type: 'response.output_item.added',
    output_index: index,
    item: { ...item, status: 'in_progress', ...empty },
  })
  if (item.type === 'message') {
    yield added({ content: [] })
    for (const [content_index, part] of item.content.entries()) {
      yield* partEvents(part, { ...at, content_index }, pieces)
    }
  } else if (item.type === 'reasoning') {
    yield added({ summary: [] })
    for (const [summary_index, part] of item.summary.entries()) {
      const [type, here] = ['response.reasoning_summary', { ...at, summary_index }]
      yield { type: `${type}_part.added`, ...here, part: { ...part, text: '' } }
      yield { type: `${type}_text.delta`, ...here, delta: part.text }
      yield { type: `${type}_text.done`, ...here, text: part.text }
      yield { type: `${type}_part.done`, ...here, part }
    }
  } else if (item.type === 'function_call') {
    yield added({ arguments: '' })
    yield { type: 'response.function_call_arguments.delta', ...at, delta: item.arguments }
    yield { type: 'response.function_call_arguments.done', ...at, arguments: item.arguments }
  } else yield added({})
  yield { type: 'response.output_item.done', output_index: index, item }
}

/** The events of a response: from its text, from the pieces of its text, or from `{ output }`. */
export async function* responseEvents(
  answer: string | Source<string> | { output: ResponseOutputItem[] },
  fields = {},
): AsyncGenerator<{ type: string; sequence_number: number }> {
  const pieces = typeof answer === 'string' ? words(answer) : answer
  const output = 'output' in pieces ? pieces.output : [message([''])]
  const started = response([], { ...fields, status: 'in_progress', usage: null })
  let count = 0
  const numbered = <Event>(event: Event) => ({ ...event, sequence_number: count++ })
  yield numbered({ type: 'response.created', response: started })
  yield numbered({ type: 'response.in_progress', response: started })
  for (const [index, item] of output.entries()) {
    for await (const event of itemEvents(item, index, 'output' in pieces ? undefined : pieces)) {
      yield numbered(event)
    }
  }
  yield numbered({ type: 'response.completed', response: response(output, fields) })
}
