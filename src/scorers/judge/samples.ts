import type { Resources } from '../../core/resources.ts'
import type { AnswerSources, Run } from '../../core/scorer.ts'
import { withoutThinking } from '../../core/thinking.ts'
import { ScorerError } from '../../errors.ts'
import { payOnce } from '../cache.ts'
import type { Message } from './backend.ts'
import { openJudge } from './client.ts'
import { addEstimate } from './estimate.ts'
import { sideBySide } from './pieces.ts'

type Request = AnswerSources & { response?: string }

/** The reverse of how a chat request is read: the context, then the prompt as the user's turn. */
function messagesFor({ prompt, context }: AnswerSources): Message[] {
  const user: Message = { role: 'user', content: prompt }
  return context === '' ? [user] : [{ role: 'system', content: context }, user]
}

/** The model that writes other answers outside the proxy, if there is one. */
export function sampleModel(resources: Resources): string | undefined {
  if (resources.judge === undefined) return undefined
  const { settings } = openJudge(resources, 'Resampling')
  return settings.sampleModel ?? settings.model
}

/**
 * Gives a `resample` that asks the judge's endpoint for `count` other answers, once however often
 * it is called. Undefined when there is no judge, or no prompt to put to it.
 */
export function offlineResampler(
  answer: Request,
  count: number,
  resources: Resources,
  whole: Run,
): Run['resample'] {
  const model = count > 0 && answer.prompt.trim() !== '' ? sampleModel(resources) : undefined
  if (model === undefined) return undefined
  const judge = openJudge(resources, 'Resampling')
  // No temperature is sent: the judge's own is 0, at which every sample would be the same.
  const question = { model, messages: messagesFor(answer) }

  async function buy(run: Run): Promise<string> {
    const text = withoutThinking((await judge.complete(question, run)).text)
    if (text.trim() !== '') return text
    throw new ScorerError('The model gave an empty answer when resampled. Try again.')
  }

  function pretend(run: Run, draw: number): string {
    addEstimate(run, question.messages, answer.response ?? '')
    return `${draw} ${answer.response}`
  }

  const draws = Array.from({ length: count }, (_, draw) => draw)
  let samples: Promise<string[]> | undefined
  return () => {
    samples ??= sideBySide(draws, whole, (draw, run) =>
      payOnce(resources.cache, {
        source: answer,
        identity: ['sample', model, draw],
        buy: () => buy(run),
        pretend: run.dry ? () => pretend(run, draw) : undefined,
      }),
    )
    return samples
  }
}
