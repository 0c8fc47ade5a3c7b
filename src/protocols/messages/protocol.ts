// Anthropic's Messages API.

import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import { openAiConventions } from '../openai.ts'
import type { Protocol } from '../protocol.ts'
import { findPrefill, isJsonFormat, type Message } from '../question.ts'
import { withoutTools } from '../samples.ts'
import { holdsUnreadFile } from '../sources.ts'
import { filterMessage, isToolResult, partsOfMessage } from './reply.ts'
import { MessageStream } from './stream.ts'

const ERROR_TYPES: Record<number, string> = {
  401: 'authentication_error',
  403: 'permission_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  504: 'timeout_error',
  529: 'overloaded_error',
}

/** The provider runs these itself, and what they find comes with the reply. */
const SERVER_TOOL = /^(web_search|web_fetch|code_execution|mcp_toolset)/

/** The results of tools come inside the user's messages and the assistant's, and are neither's words. */
function splitMessage({ role, content }: JsonObject): Message[] {
  const results = objectsIn(content).filter(isToolResult)
  if (results.length === 0) return [{ role, content }]
  const found = results.map((result) => result.content)
  const rest = objectsIn(content).filter((block) => !isToolResult(block))
  return [
    { role: role === 'user' ? 'tool' : 'source', content: found },
    ...(rest.length > 0 ? [{ role, content: rest }] : []),
  ]
}

export const messages: Protocol<'messages'> = {
  name: 'messages',
  path: '/v1/messages',
  telltale: 'anthropic-version',
  readKey: (headers) => headers.get('x-api-key') ?? openAiConventions.readKey(headers),
  upstreamAuth: (key) => ({ 'x-api-key': key }),
  errorBody({ status, code, message }) {
    const type = ERROR_TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'api_error')
    return { type: 'error', error: { type, message, code } }
  },
  read(request) {
    const { system, tools, mcp_servers: servers, output_config: config } = request
    const given = objectsIn(request.messages)
    const all = [{ role: 'system', content: system }, ...given.flatMap(splitMessage)]
    const format = (isObject(config) ? config.format : undefined) ?? request.output_format
    const wantsJson = isJsonFormat(format)
    const hasServerTool = objectsIn(tools).some(({ type }) => SERVER_TOOL.test(String(type)))
    // Of a PDF, only the passages that the reply cites can be read.
    const cited = given
      .flatMap(({ content }) => objectsIn(content))
      .filter(({ citations }) => isObject(citations))
    const citesFile = holdsUnreadFile(cited)
    return {
      messages: all,
      choices: 1,
      wantsJson,
      schema: wantsJson ? format.schema : undefined,
      prefill: findPrefill(given),
      hasTools: isPresent(tools),
      searches: hasServerTool || isPresent(servers) || citesFile,
    }
  },
  askAgain: (request) => withoutTools(request, { type: 'none' }),
  partsOf: partsOfMessage,
  async filter(reply, checker): Promise<void> {
    const blocks = await filterMessage(reply, checker)
    reply.content = blocks.filter((block) => block !== undefined)
  },
  openStream: (checker, emit) => new MessageStream(checker, emit),
}
