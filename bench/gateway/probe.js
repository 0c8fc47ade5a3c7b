// Preloaded into every server under test, so that all are measured in the same way.
process.on('message', ({ collect }) => {
  if (collect) {
    globalThis.gc()
    globalThis.gc()
  }
  const { user, system } = process.cpuUsage()
  process.send({ cpuMicroseconds: user + system, ...process.memoryUsage() })
})
process.on('disconnect', () => process.exit())
