const SIGNALS = ['SIGINT', 'SIGTERM'] as const
/** One Ctrl-C comes twice under npm: from the terminal, and passed on by npm. */
const ECHO_MS = 1000

/** Resolves on the first signal. A later one ends the process at once, as by default. */
export function stopRequested(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const stop = (signal: NodeJS.Signals): void => {
      resolve(signal)
      setTimeout(() => {
        for (const name of SIGNALS) process.off(name, stop)
      }, ECHO_MS).unref()
    }
    for (const name of SIGNALS) process.on(name, stop)
  })
}
