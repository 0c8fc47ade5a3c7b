import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import { openAiTraffic } from '../openai.ts'
import type { Protocol } from '../protocol.ts'
import { findPrefill, isJsonFormat, type Message } from '../question.ts'
import { withoutTools } from '../samples.ts'
import { choicesOf, filterCompletion, partsOfMessage } from './reply.ts'
import { ChatStream } from './stream.ts'

const SPOKEN = 'The request asks for audio, which cannot be filtered. Ask for text'

/** Cohere and vLLM take documents beside the messages, and llama.cpp among the template's values. */
function listDocuments({ documents, chat_template_kwargs: values }: JsonObject): Message[] {
  const content = documents ?? (isObject(values) ? values.documents : undefined)
  return isPresent(content) ? [{ role: 'source', content }] : []
}

/** How OpenAI, Azure, OpenRouter, Groq and Perplexity are asked to find sources themselves. */
function asksForSearch(request: JsonObject): boolean {
  const { web_search_options: search, data_sources: data, plugins, tools, model } = request
  return (
    isObject(search) ||
    isPresent(data) ||
    objectsIn(plugins).some(({ id }) => id === 'web') ||
    objectsIn(tools).some(({ type }) => type !== 'function' && type !== 'custom') ||
    /:online|compound/.test(String(model))
  )
}

export const chat: Protocol<'chat'> = {
  ...openAiTraffic,
  name: 'chat',
  path: '/v1/chat/completions',
  read(request) {
    const { n, response_format: format, modalities, tools, functions } = request
    const given = objectsIn(request.messages)
    const wantsJson = isJsonFormat(format)
    return {
      messages: [...listDocuments(request), ...given],
      choices: typeof n === 'number' ? n : 1,
      wantsJson,
      schema: wantsJson ? (format.json_schema ?? format.schema) : undefined,
      prefill: isPresent(given.at(-1)?.tool_calls) ? undefined : findPrefill(given),
      hasTools: isPresent(tools) || isPresent(functions),
      searches: asksForSearch(request),
      obstacle: Array.isArray(modalities) && modalities.includes('audio') ? SPOKEN : undefined,
    }
  },
  askAgain: ({ n: _n, logprobs: _logprobs, store: _store, metadata: _metadata, ...rest }) =>
    withoutTools(rest, 'none'),
  partsOf: (reply) => partsOfMessage(choicesOf(reply)[0].message),
  filter: filterCompletion,
  openStream: (checker, emit) => new ChatStream(checker, emit),
}
