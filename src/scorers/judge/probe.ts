import type { Resources } from '../../core/resources.ts'
import { type Fingerprint, noUsage, type Run, type Traits } from '../../core/scorer.ts'
import { InputError, UnavailableError } from '../../errors.ts'
import { payOnce } from '../cache.ts'
import { isBadRequest, type Question, type Reply, SETTINGS, type Setting } from './backend.ts'
import { CallError } from './calls.ts'
import { type Judge, judgeModel, openJudge } from './client.ts'

const PLAIN: Question = {
  messages: [
    { role: 'system', content: 'Reply with this JSON and nothing else: {"ready": true}' },
    { role: 'user', content: 'Are you ready?' },
  ],
}

const SCHEMA = {
  type: 'object',
  properties: { ready: { type: 'boolean' } },
  required: ['ready'],
  additionalProperties: false,
}

const LONGEST_QUOTE = 300

function refusal(settings: readonly Setting[], verb: string): InputError {
  const lines = settings.map(
    ({ name, remedy }) => `The judge ${verb} the setting ${name}. ${remedy}`,
  )
  return new InputError(lines.join('\n'))
}

/** The reply, or the error if the request itself was at fault. */
async function attempt(judge: Judge, question: Question, run: Run): Promise<Reply | CallError> {
  try {
    return await judge.complete(question, run)
  } catch (error) {
    if (!(error instanceof CallError)) throw error
    // An account may be forbidden one setting, such as logprobs, and nothing else.
    if (isBadRequest(error.details.status) || error.details.status === 403) return error
    throw error.isPassing ? new UnavailableError(error.message) : new InputError(error.message)
  }
}

/** The probe holds no user's text, so here the provider's words can be shown. */
function quoted({ message, details }: CallError): InputError {
  // What it says of a key may quote that key.
  if (details.status === 403) return new InputError(message)
  return new InputError(`${message} It said: ${details.said?.slice(0, LONGEST_QUOTE)}`)
}

/** Many providers do not say which setting they refuse, so each one is tried alone. */
async function findRefused(judge: Judge, question: Question, run: Run): Promise<Setting[]> {
  if ((await attempt(judge, PLAIN, run)) instanceof CallError) return []
  const refused: Setting[] = []
  for (const setting of SETTINGS.filter(({ field }) => question[field] !== undefined)) {
    const alone = { ...PLAIN, [setting.field]: question[setting.field] }
    if ((await attempt(judge, alone, run)) instanceof CallError) refused.push(setting)
  }
  return refused
}

async function probe(judge: Judge, question: Question, run: Run): Promise<true> {
  const reply = await attempt(judge, question, run)
  if (reply instanceof CallError) {
    const refused = await findRefused(judge, question, run)
    throw refused.length > 0 ? refusal(refused, 'refuses') : quoted(reply)
  }
  if (question.logprobs && !reply.tokens?.length) {
    const ignored = SETTINGS.filter(({ field }) => field === 'logprobs')
    throw refusal(ignored, 'ignores')
  }
  return true
}

/** A splitter, a scorer or a labeller, which may call the judge. */
export type JudgedPart = { fingerprint: Fingerprint } & Partial<Traits>

/**
 * Makes one small call with the settings that these splitters and scorers will use, and none if
 * they use no judge. Throws an `InputError` that names what is refused, or an `UnavailableError`.
 */
export async function probeJudge(
  parts: readonly JudgedPart[],
  resources: Resources,
  signal?: AbortSignal,
): Promise<void> {
  const user = parts.find(({ fingerprint }) => 'judgeModel' in fingerprint)?.fingerprint
  if (user === undefined) return
  const judge = openJudge(resources, `"${user.name}"`)
  const logprobs = parts.some(({ uses }) => uses?.logprobs) || undefined
  const question = { ...PLAIN, ...judge.defaults, schema: SCHEMA, logprobs }
  await payOnce(resources.cache, {
    source: { prompt: '', context: '' },
    identity: [judgeModel(judge, `"${user.name}"`), judge.manner, question],
    buy: () => probe(judge, question, { signal, usage: noUsage() }),
  })
}
