import { expect, it, onTestFinished } from 'vitest'
import { ANSWER, INVENTED } from '../support/gateway.ts'
import { harbourExamples, type Scripted, startJudge } from '../support/judge-server.ts'
import { startServe } from '../support/serve.ts'
import { startUpstream } from '../support/upstream.ts'
import { startCluster } from './cluster.ts'
import { startChats } from './load.ts'

const forever = new Promise<never>(() => undefined)

async function* stallingAfter(text: string) {
  yield text
  await forever
}

it('sends nothing unchecked while the upstream or the judge stalls, and recovers', async () => {
  const cluster = await startCluster()
  const upstream = await startUpstream(ANSWER)
  onTestFinished(upstream.close)
  let fault: Scripted['fault']
  // The judge is surest about the invented claim, so that no tie at the threshold lets it pass.
  const judge = await startJudge(({ data, results }) => ({
    fault,
    results: results.map((result, index) =>
      data.claims[index].text === INVENTED ? { ...result, confidence: 1 } : result,
    ),
  }))
  const server = await startServe({
    ...cluster.env,
    ...judge.env,
    CLAIMGATE_UPSTREAM_URL: upstream.url,
    CLAIMGATE_UPSTREAM_TIMEOUT_MS: '1000',
    CLAIMGATE_JUDGE_TIMEOUT_MS: '1000',
    CLAIMGATE_JUDGE_RETRIES: '0',
  })
  await server.call('POST /admin/sets/harbours/examples', harbourExamples(30))
  const request = { set: 'harbours', scorers: 'entailment', combine: 'mean', activate: true }
  expect((await server.call('POST /admin/policies/default/calibrations', request)).status).toBe(201)
  const chats = startChats(server.url)
  await chats.more(20)

  upstream.reply(() => forever)
  await chats.more(4, ({ error }) => error?.status === 504)
  upstream.reply(({ body }) =>
    body.stream ? { pieces: stallingAfter(`${ANSWER} `) } : { raw: stallingAfter('{"choices": [') },
  )
  await chats.more(8, ({ error }) => error)
  upstream.reply(ANSWER)
  await chats.more(20)

  for (fault of ['stall', 'stall-body', 'hang-up'] as const) {
    await chats.more(8, ({ verdict }) => verdict?.status === 'withheld')
  }
  fault = undefined
  await chats.more(20)
  const outcomes = await chats.finish()
  expect(outcomes.filter(({ verdict }) => verdict?.status === 'unchecked')).toEqual([])
})
