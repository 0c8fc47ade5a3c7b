import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import { openAiTraffic } from '../openai.ts'
import type { Protocol } from '../protocol.ts'
import { findPrefill, isJsonFormat, type Message, type Question } from '../question.ts'
import { withoutTools } from '../samples.ts'
import { filterResponse, partsOfResponse, resultOf } from './reply.ts'
import { ResponseStream } from './stream.ts'

const BACKGROUND =
  'A background response is fetched later, past the filter. Stream it or leave "background" out'

/** The provider runs these itself, and what they find comes with the reply. */
const HOSTED_TOOL = /^(file_search|web_search|x_search|mcp|code_interpreter|browser)/

/** What a tool gave back is a source. The model's own calls and reasoning are not. */
function messageOf(item: JsonObject): Message {
  const { role, content } = item
  return role === undefined ? { role: 'tool', content: resultOf(item) } : { role, content }
}

function readStored(request: JsonObject): Question['stored'] {
  const { previous_response_id: previous, conversation, store } = request
  const named = isObject(conversation) ? conversation.id : conversation
  const earlier = named || previous
  return {
    earlier: isPresent(earlier) ? String(earlier) : undefined,
    isConversation: isPresent(named),
    isKept: store !== false,
  }
}

export const responses: Protocol<'responses'> = {
  ...openAiTraffic,
  name: 'responses',
  path: '/v1/responses',
  read(request) {
    const { instructions, input, prompt, text, tools, background, stream } = request
    const given =
      typeof input === 'string'
        ? [{ role: 'user', content: input }]
        : objectsIn(input).map(messageOf)
    const variables = isObject(prompt) && isObject(prompt.variables) ? prompt.variables : {}
    const format = isObject(text) ? text.format : undefined
    const wantsJson = isJsonFormat(format)
    return {
      messages: [
        { role: 'system', content: instructions },
        { role: 'source', content: Object.values(variables) },
        ...given,
      ],
      choices: 1,
      wantsJson,
      schema: wantsJson ? format.schema : undefined,
      prefill: findPrefill(given),
      hasTools: isPresent(tools),
      searches: objectsIn(tools).some(({ type }) => HOSTED_TOOL.test(String(type))),
      stored: readStored(request),
      obstacle: background === true && stream !== true ? BACKGROUND : undefined,
    }
  },
  askAgain: ({ background: _background, ...rest }) =>
    isPresent(rest.conversation) ? undefined : withoutTools({ ...rest, store: false }, 'none'),
  partsOf: partsOfResponse,
  async filter(reply, checker): Promise<void> {
    await filterResponse(reply, checker)
  },
  openStream: (checker, emit) => new ResponseStream(checker, emit),
}
