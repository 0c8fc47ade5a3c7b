import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import { openAiConventions } from '../openai.ts'
import type { Protocol } from '../protocol.ts'
import { isJsonFormat, type Message, readMessages } from '../request.ts'
import { filterResponse, partsOfResponse } from './reply.ts'
import { ResponseStream } from './stream.ts'

const BACKGROUND =
  'A background response is fetched later, past the filter. Stream it or leave "background" out'

/** What a tool gave back is context. The model's own calls and reasoning are not. */
function messageOf({ role, content, output }: JsonObject): Message {
  return role === undefined ? { role: 'tool', content: output } : { role, content }
}

export const responses: Protocol<'responses'> = {
  ...openAiConventions,
  name: 'responses',
  path: '/v1/responses',
  read(request) {
    const { instructions, input, text, background, stream } = request
    const given =
      typeof input === 'string'
        ? [{ role: 'user', content: input }]
        : objectsIn(input).map(messageOf)
    const { prompt, context, turn } = readMessages([
      { role: 'system', content: instructions },
      ...given,
    ])
    const continues = isPresent(request.previous_response_id) || isPresent(request.conversation)
    return {
      prompt,
      context,
      turn: continues ? undefined : turn,
      choices: 1,
      wantsJson: isObject(text) && isJsonFormat(text.format),
      obstacle: background === true && stream !== true ? BACKGROUND : undefined,
    }
  },
  askAgain: ({ background: _background, ...rest }) =>
    isPresent(rest.conversation) ? undefined : { ...rest, store: false },
  partsOf: partsOfResponse,
  async filter(reply, checker): Promise<void> {
    await filterResponse(reply, checker)
  },
  openStream: (checker, emit) => new ResponseStream(checker, emit),
}
