import type { Verdict } from '../core/verdict.ts'
import { ClaimgateError, InputError } from '../errors.ts'
import {
  isObject,
  type JsonObject,
  rewriteRecord,
  type SourceRecord,
} from '../formats/json/records.ts'
import { chat } from '../protocols/chat/protocol.ts'
import { withoutAnswer } from '../protocols/errors.ts'
import { openExchange } from '../protocols/exchange.ts'
import { DEFAULT_LIMITS } from '../protocols/limits.ts'
import type { Protocol } from '../protocols/protocol.ts'
import { responses } from '../protocols/responses/protocol.ts'
import type { FilterJob, InputScope } from './job.ts'
import type { FilteredItem, FilteredPart } from './tally.ts'

function noAnswer(): InputError {
  return new InputError(
    'response.body: neither a chat completion nor a response, so it has no answer.',
  )
}

/** Only a line that says so has failed. Any other may hold an answer, in a shape that is unknown. */
function hasFailed(response: unknown): boolean {
  if (!isObject(response)) return response === null || response === undefined
  const { status_code: status, body, choices, output } = response
  if (!isObject(body)) return Number(status) >= 400 && !choices && !output
  return Boolean(body.error) && !body.choices && !body.output
}

function apiOf(body: JsonObject): Protocol {
  if (Array.isArray(body.choices)) return chat
  if (Array.isArray(body.output)) return responses
  throw noAnswer()
}

/** The request as the proxy would have seen it, with the run's sources as one more message. */
function requestOf(
  api: Protocol,
  sent: string | undefined,
  body: JsonObject,
  { shared }: FilterJob,
): string {
  const field = api === chat ? 'messages' : 'input'
  const request: JsonObject = sent ? JSON.parse(sent) : { model: body.model }
  const given = request[field] ?? shared.prompt ?? ''
  const messages = Array.isArray(given) ? given : [{ role: 'user', content: given }]
  const sources = shared.context ? [{ role: 'system', content: shared.context }] : []
  const claimgate = {
    group: shared.group,
    features: shared.features,
    ...(isObject(request.claimgate) && request.claimgate),
  }
  return JSON.stringify({
    ...request,
    [field]: [...sources, ...messages],
    stream: false,
    claimgate,
  })
}

/** A request that failed has no answer. Its line goes on, as the proxy would relay the error. */
function unanswered({ text }: SourceRecord, id: string): FilteredItem {
  const verdict: Verdict = {
    id,
    status: 'withheld',
    reason: 'The batch holds an error for this request, and no answer.',
    text: '',
    kept: 0,
    removed: 0,
    claims: [],
  }
  return { parts: [{ title: id, original: '', verdict }], write: () => withoutAnswer(text) }
}

/** Filters one line of OpenAI's batch output, exactly as the proxy filters a reply. */
export async function filterBatchLine(
  source: SourceRecord,
  request: string | undefined,
  { job, gate, reading }: InputScope,
): Promise<FilteredItem> {
  const { custom_id: customId, response, error } = source.record
  const id = String(customId)
  if (response === undefined && error === undefined) {
    throw new InputError(
      (option) => `a batch's request, not its output. Name this file with ${option('requests')}.`,
    )
  }
  if (hasFailed(response)) return unanswered(source, id)
  if (!isObject(response) || !isObject(response.body)) throw noAnswer()
  const { body } = response
  if (request === undefined && job.hasRequests) {
    throw new InputError(
      (option) => `custom_id: no line of ${option('requests')} has it. Are the two of one batch?`,
    )
  }
  if (request === undefined && !job.shared.context) {
    reading.notice(
      (option) =>
        `batch output holds no prompts. Name the batch's input file with ${option('requests')}.`,
    )
  }
  const api = apiOf(body)
  const parts: FilteredPart[] = []
  const exchange = openExchange(api, requestOf(api, request, body, job), {
    settings: job.settings,
    gate,
    limits: DEFAULT_LIMITS,
    onVerdict({ example, verdict }) {
      parts.push({
        title: id,
        asked: example,
        original: example.response ?? '',
        verdict: { ...verdict, id },
      })
    },
  })
  const filtered = await exchange.filterBody(JSON.stringify(body)).catch((failure) => {
    throw failure instanceof ClaimgateError ? new InputError(failure.message) : failure
  })
  const write = (): string =>
    rewriteRecord(source, { response: { ...response, body: JSON.parse(filtered) } })
  return { parts, write }
}
