// Sends 60 invented answers to a running gateway, so that the console has something to label.
import { readFileSync } from 'node:fs'

const gateway = process.env.CLAIMGATE_URL ?? 'http://127.0.0.1:8787'
const lines = readFileSync(new URL('synthetic.jsonl', import.meta.url), 'utf8').split('\n')

for (const line of lines.slice(0, 60)) {
  const { prompt, context, response } = JSON.parse(line)
  const body = JSON.stringify({ prompt, context, response })
  const reply = await fetch(`${gateway}/v1/filter`, { method: 'POST', body }).catch(() => {
    console.error(
      `Nothing answers at ${gateway}. Start the gateway, and wait until it says that it is listening.`,
    )
    process.exit(1)
  })
  if (!reply.ok) {
    console.error((await reply.json()).error.message)
    console.error('Press "Start collecting" in the console first.')
    process.exit(1)
  }
}
console.log(`Sent 60 answers. Label them at ${gateway}/console`)
