import type { AIMessage } from '@langchain/core/messages'
import type { Example } from '../core/example.ts'
import type { GateOptions } from '../core/gate.ts'
import { policySettingsSchema } from '../core/policy.ts'
import { brief, type Verdict } from '../core/verdict.ts'
import { parseInput } from '../errors.ts'
import { createGate } from '../library.ts'
import { rewrite } from './messages.ts'

/** The options of `createGate`, such as `calibration`, `mode`, `judge` and `plugins`. */
export interface LangChainOptions extends Omit<GateOptions, 'jsonFields'> {
  /** Hears the whole verdict, removed claims included, and the answer as the model wrote it. */
  onVerdict?: (verdict: Verdict, answer: Example) => void | Promise<void>
}

/** Gives the message to show, with its verdict in `response_metadata.claimgate`. */
export type Checker = (
  message: AIMessage,
  request: Omit<Example, 'response'>,
  signal: AbortSignal | undefined,
) => Promise<AIMessage>

export function createChecker(options: LangChainOptions): Checker {
  const gate = createGate({ ...options, mode: 'enforce' })
  const settings = parseInput(policySettingsSchema.strip(), options, 'Options')
  const noText: Verdict = {
    status: 'unchecked',
    reason: 'The message has no text to check.',
    text: '',
    calibration: gate.calibration.id,
    kept: 0,
    removed: 0,
    claims: [],
  }

  return async (original, request, signal) => {
    const answer = { ...request, response: original.text }
    const hasText = answer.response !== '' || answer.claims !== undefined
    const found = hasText ? await gate.filter(answer, { signal }) : noText
    // Beside a tool call, the fallback would tell the model that it had already given up.
    const text = found.status === 'withheld' && original.tool_calls?.length ? '' : found.text
    const { message, unchecked } = rewrite(original, text, settings)
    const passed = [...(found.unchecked ?? []), ...unchecked]
    const verdict = { ...found, text, ...(passed.length > 0 && { unchecked: passed }) }
    await options.onVerdict?.(verdict, answer)
    if (settings.mode === 'shadow') return original
    Object.assign(message.response_metadata, {
      claimgate: settings.explain ? verdict : brief(verdict),
    })
    return message
  }
}
