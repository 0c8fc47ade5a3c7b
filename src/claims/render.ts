import type { Claim, Rendering } from './claim.ts'

export function render(
  text: string,
  claims: readonly Claim[],
  kept: readonly boolean[],
): Rendering {
  if (text !== '' && kept.every(Boolean)) return { text, edits: [], orphans: [] }
  const shown = claims.filter((_, index) => kept[index]).map((claim) => claim.text)
  const joined = shown.join(' ')
  return { text: joined, edits: [{ span: [0, text.length], text: joined }], orphans: [] }
}
