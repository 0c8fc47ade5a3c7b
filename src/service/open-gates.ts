import type { Gate } from '../core/gate.ts'

/** Beyond this many, the gates that were used longest ago are closed. */
const MOST_KEPT = 8

/** A thread's gates stay open between pieces of work, since a scorer may take long to load. */
export interface OpenGates<Opened = Gate> {
  /** The gate of that key, from `open` if there is none. It stays open until `task` has ended. */
  use<Result>(
    key: string,
    open: () => Promise<Opened>,
    task: (opened: Opened) => Promise<Result>,
  ): Promise<Result>
  close(): Promise<void>
}

interface Entry<Opened> {
  gate: Promise<Opened>
  users: number
}

/** `findGate` is for a caller that keeps more than the gate itself. */
export function createOpenGates<Opened = Gate>(
  findGate = (opened: Opened): Gate | undefined => opened as Gate,
): OpenGates<Opened> {
  const entries = new Map<string, Entry<Opened>>()

  async function close(key: string, { gate }: Entry<Opened>): Promise<void> {
    entries.delete(key)
    await gate.then((opened) => findGate(opened)?.close()).catch(() => undefined)
  }

  return {
    async use(key, open, task) {
      const entry = entries.get(key) ?? { gate: open(), users: 0 }
      entries.delete(key)
      entries.set(key, entry)
      entry.gate.catch(() => entries.delete(key))
      entry.users++
      try {
        return await task(await entry.gate)
      } finally {
        entry.users--
        for (const [name, oldest] of entries) {
          if (entries.size > MOST_KEPT && oldest.users === 0) await close(name, oldest)
        }
      }
    },
    async close() {
      await Promise.all([...entries].map(([key, entry]) => close(key, entry)))
    },
  }
}
