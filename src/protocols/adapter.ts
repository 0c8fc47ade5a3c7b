// For adapters of libraries, which are handed a model's reply as objects and not as bytes.

import type { Example } from '../core/example.ts'
import type { Gate } from '../core/gate.ts'
import { type PolicySettings, policySettingsSchema } from '../core/policy.ts'
import type { Verdict } from '../core/verdict.ts'
import { parseInput } from '../errors.ts'
import type { Checker, Report } from './answer/checker.ts'
import { Conversation } from './conversation.ts'
import { DEFAULT_LIMITS } from './limits.ts'
import { Memory } from './memory.ts'
import type { Question } from './question.ts'

/** What an adapter takes besides the options of `createGate`. */
export interface AdapterOptions {
  /** Hears the whole verdict, removed claims included, and the answer as the model wrote it. */
  onVerdict?: (verdict: Verdict, answer: Example) => void | Promise<void>
  /** How long earlier turns are remembered. The default is an hour, and 0 keeps none. */
  memoryMs?: number
}

/** One call of a model. */
export interface Call extends Checker {
  /** Call it once the answer has finished. It waits for `onVerdict`. */
  notify(): Promise<void>
}

export interface Adapter {
  settings: PolicySettings
  /** `given` overrides what the question's messages say. */
  open(question: Question, given: Partial<Example>, signal?: AbortSignal, streamed?: boolean): Call
}

export function createAdapter(gate: Gate, options: AdapterOptions): Adapter {
  const settings = parseInput(policySettingsSchema.strip(), options, 'Options')
  const memory = new Memory(options.memoryMs)
  const calibration = settings.mode === 'enforce' ? gate.calibration.id : undefined
  const recall = { memory, owner: () => '', calibration }
  return {
    settings,
    open(question, given, signal, streamed = false): Call {
      const reports: Report[] = []
      return {
        settings,
        limits: DEFAULT_LIMITS,
        gate,
        run: { signal },
        question,
        conversation: new Conversation(question, given, recall),
        memory,
        explain: settings.explain,
        streamed,
        report: (report) => reports.push(report),
        async notify(): Promise<void> {
          for (const { verdict, example } of reports) await options.onVerdict?.(verdict, example)
        },
      }
    },
  }
}
