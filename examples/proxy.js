// The official client, with only its base URL changed. README.md says how to start the gateway.
import OpenAI from 'openai'

const client = new OpenAI({
  baseURL: process.env.GATEWAY_URL ?? 'http://127.0.0.1:8787/v1',
  apiKey: process.env.OPENAI_API_KEY ?? 'none',
  // Without this header, the policy is `default`.
  defaultHeaders: { 'x-claimgate-policy': 'example' },
})

const completion = await client.chat.completions.create({
  model: process.env.MODEL ?? 'stand-in',
  messages: [
    { role: 'system', content: 'The kettle holds 1.7 litres of water. It costs 45 euros.' },
    { role: 'user', content: 'Tell me about the kettle.' },
  ],
})

const [verdict] = completion.claimgate.choices
console.log(completion.choices[0].message.content)
console.log(`Kept ${verdict.kept}, removed ${verdict.removed}. ${verdict.guarantee?.statement}`)
