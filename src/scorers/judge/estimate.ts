import type { Run } from '../../core/scorer.ts'

const BYTES_PER_TOKEN = 4

function estimateTokens(value: unknown): number {
  return Math.ceil(new TextEncoder().encode(JSON.stringify(value)).length / BYTES_PER_TOKEN)
}

/** For a dry run: adds what a call with this request and this reply would roughly cost. */
export function addEstimate({ usage }: Run, request: unknown, reply: unknown): void {
  usage.calls += 1
  usage.promptTokens += estimateTokens(request)
  usage.completionTokens += estimateTokens(reply)
}
