import { objectsIn } from '../json.ts'
import { openAiConventions } from '../openai.ts'
import type { Protocol } from '../protocol.ts'
import { isJsonFormat, readMessages } from '../request.ts'
import { choicesOf, filterCompletion, partsOfMessage } from './reply.ts'
import { ChatStream } from './stream.ts'

const SPOKEN = 'The request asks for audio, which cannot be filtered. Ask for text'

export const chat: Protocol<'chat'> = {
  ...openAiConventions,
  name: 'chat',
  path: '/v1/chat/completions',
  read({ messages, n, response_format: format, modalities }) {
    const { prompt, context, turn } = readMessages(objectsIn(messages))
    return {
      prompt,
      context,
      turn,
      choices: typeof n === 'number' ? n : 1,
      wantsJson: isJsonFormat(format),
      obstacle: Array.isArray(modalities) && modalities.includes('audio') ? SPOKEN : undefined,
    }
  },
  askAgain: ({ n: _n, logprobs: _logprobs, store: _store, metadata: _metadata, ...rest }) => rest,
  partsOf: (reply) => partsOfMessage(choicesOf(reply)[0].message),
  filter: filterCompletion,
  openStream: (checker, emit) => new ChatStream(checker, emit),
}
