import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { conversations } from './dependent/conversations.ts'
import { auditOfGenerators, methodsOnRagtruth } from './dependent/ragtruth.ts'

await conversations()
if (hasPublicSets) {
  const examples = publicSet('ragtruth')
  await methodsOnRagtruth(examples)
  await auditOfGenerators(examples)
}
