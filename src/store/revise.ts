import type { Example } from '../core/example.ts'
import { digestOf } from './digest.ts'
import { readCurrent } from './examples.ts'
import type { StoredExample } from './read-versions.ts'
import { lockSet } from './sets.ts'
import type { Store } from './store.ts'
import { contentOf, type Label, labelsOf, writeVersions } from './write-versions.ts'

/** A label that stands keeps its author. A new or changed one is credited to `by`. */
function credit(before: StoredExample, after: Example, by: string): Label[] {
  const earlier = new Map(before.labels.map((label) => [`${label.claim} ${label.kind}`, label]))
  return labelsOf(after).map((label) => {
    const old = earlier.get(`${label.claim} ${label.kind}`)
    const sameClaim =
      before.example.claims?.[label.claim]?.text === after.claims?.[label.claim].text
    return old && sameClaim && old.value === label.value ? old : { ...label, givenBy: by }
  })
}

/**
 * Replaces an example by what `change` makes of its latest version, so that two writers lose
 * nothing of each other's work. The earlier version stays for the calibrations that used it.
 */
export function reviseExample(
  store: Store,
  setName: string,
  key: string,
  change: (example: Example) => Example,
  by: string,
): Promise<Example> {
  return store.transaction(async (tx) => {
    const set = await lockSet(tx, setName)
    const before = await readCurrent(tx, set, key)
    const example = change(structuredClone(before.example))
    const content = contentOf(example)
    if (content === contentOf(before.example)) return example
    const { position, version: replaces } = before
    const labels = credit(before, example, by)
    const digest = await digestOf(content)
    await writeVersions(tx, set, [{ key, position, digest, example, labels, replaces }], by)
    return example
  })
}
