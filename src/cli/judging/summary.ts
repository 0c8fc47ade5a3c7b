import { count } from '../../core/guarantee.ts'
import type { PassReport } from '../../fitting/judging/pass.ts'

function cost({ usage }: PassReport): string {
  const [sent, received] = [usage.promptTokens, usage.completionTokens].map((tokens) =>
    tokens.toLocaleString('en-US'),
  )
  return `${count(usage.calls, 'call')}, with ${sent} tokens in and ${received} out`
}

/** `verb` is the plain form, such as "score". */
export function summarise(report: PassReport, verb: string, isDry: boolean): string {
  const { examples, changed, complete, failed, reasons } = report
  const share = `${changed} of ${count(examples, 'example')}`
  const lines = isDry
    ? [`Would ${verb} ${share}, in about ${cost(report)}. Nothing was called or changed.`]
    : [`Added ${verb}s to ${share}, in ${cost(report)}.`]
  if (complete > 0) lines.push(`${count(complete, 'example')} lacked nothing; --force redoes them.`)
  if (failed > 0) {
    const left = `${count(failed, 'example')} ${isDry ? 'would be' : 'could not be'}`
    lines.push(
      isDry
        ? `${left} left incomplete:`
        : `${left} completed. A second run retries only what failed.`,
      ...reasons.map((reason) => `  ${reason}`),
    )
  }
  return lines.join('\n')
}
