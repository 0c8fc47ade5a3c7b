// `npm run starters` fits the calibrations that ship with the package. It needs the public sets.
// They are fitted on RAGTruth (Niu et al. 2024), whose labels people gave and whose MIT licence allows it.
import { writeFileSync } from 'node:fs'
import { offlineResources } from '../src/batch/resources.ts'
import { type Calibration, NO_GUARANTEE } from '../src/core/calibration.ts'
import { contentHash } from '../src/core/content-hash.ts'
import { fit } from '../src/library.ts'
import { publicSet, untunedSample } from '../test/support/data.ts'

const STARTERS = [
  { file: 'grounding', name: 'starter', scorers: 'grounding', answers: publicSet('ragtruth') },
  {
    file: 'meaning',
    name: 'starter:meaning',
    scorers: 'grounding,meaning',
    answers: untunedSample('ragtruth', 480),
  },
]

function asStarter(name: string, fitted: Calibration): Calibration {
  const disclaim = <Variant extends Pick<Calibration, 'guarantee'>>(variant: Variant): Variant => {
    const { method, maxFalse, scope, labelledBy } = variant.guarantee
    const none = { level: 0, proven: false, statement: NO_GUARANTEE }
    return { ...variant, guarantee: { method, maxFalse, scope, labelledBy, ...none } }
  }
  const { formatVersion, id: _id, ...rest } = disclaim(fitted)
  const { outcomes: _outcomes, ...profile } = rest.profile
  const content = {
    starter: name,
    ...rest,
    profile,
    outages: rest.outages.map(disclaim),
    notes: ['Fitted on RAGTruth (Niu et al. 2024, MIT licence), whose answers people labelled.'],
  }
  return { formatVersion, id: contentHash(content), ...content }
}

const { cache } = await offlineResources()
const wanted = process.argv.slice(2)
for (const { file, name, scorers, answers } of STARTERS) {
  if (wanted.length > 0 && !wanted.includes(file)) continue
  const settings = { scorers, combine: 'logistic', streaming: true, set: 'ragtruth' } as const
  // Traffic comes with none of the set's tasks or generators, so the score must not lean on them.
  const examples = answers.map(({ group: _group, model: _model, ...rest }) => rest)
  const fitted = await fit(examples, { ...settings, cache })
  writeFileSync(`src/starters/${file}.json`, `${JSON.stringify(asStarter(name, fitted))}\n`)
  console.log(`Wrote src/starters/${file}.json`)
}
