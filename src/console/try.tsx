import type { AnnotatedVerdict as Verdict } from '../catalog.ts'
import type { Example } from '../core/example.ts'
import { readThreshold } from '../core/threshold.ts'
import { prepare } from '../http/policies/served.ts'
import { parseCalibration } from '../library.ts'
import { wordErrorTypes } from '../methods/annotators/error-types.ts'
import { storedSettingsSchema } from '../monitoring/settings.ts'
import { flagAnswer } from '../service/use-cases.ts'
import { findPolicy } from '../store/policies.ts'
import { EmptyState, Form, Heading, type Markup, Notice, Pill } from './parts.tsx'
import { compareWithPassage, findPassages } from './sources.tsx'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

type JudgedClaim = Verdict['claims'][number]

/** With just enough digits to tell the two apart. */
function formatApart(score: number, threshold: number): string[] {
  const digits = [2, 3, 4].find((each) => score.toFixed(each) !== threshold.toFixed(each)) ?? 7
  return [score.toFixed(digits), threshold.toFixed(digits)]
}

function explainFate({ score, kept, assertsNothing }: JudgedClaim, threshold: number): string {
  if (!kept && score > threshold)
    return 'It scored well enough, but would not stand without what was removed.'
  if (kept && assertsNothing) return 'It asserts nothing.'
  if (threshold === Infinity) return 'No score is high enough for this guarantee.'
  if (threshold === -Infinity) return 'The guarantee holds without removing anything.'
  const [own, needed] = formatApart(score, threshold)
  return `It scored ${own}, ${kept ? 'above' : 'and needs more than'} ${needed}.`
}

/** What a user would get, and for each claim the reason and the closest passage of the source. */
function Explanation({ example, verdict }: { example: Example; verdict: Verdict }): Markup {
  const { claims, kept, removed, reason, guarantee, status, warnings = [] } = verdict
  const threshold = readThreshold(verdict.threshold ?? 'inf')
  const evidence = findPassages(claims, example)
  const rows = claims.map((each, index) => {
    const { claim, passage } = compareWithPassage(each.text, example, evidence[index])
    return (
      <li>
        <Pill tone={each.kept ? 'good' : 'bad'}>{each.kept ? 'Kept' : 'Doubted'}</Pill>
        <div>
          <p class="text" dir="auto">
            {each.assertsNothing ? each.text : each.kept ? claim : <del>{claim}</del>}
          </p>
          <p class="quiet">{explainFate(each, threshold)}</p>
          {each.errorTypes && <p class="quiet">{wordErrorTypes(each.errorTypes)}</p>}
          {!each.assertsNothing && passage}
        </div>
      </li>
    )
  })
  return (
    <section class="card stack">
      <h2 class="label">What your user gets</h2>
      <p class="prose result" id="filtered" dir="auto">
        {verdict.text}
      </p>
      {reason && (
        <Notice tone="warn" title={status === 'withheld' ? 'Withheld' : 'Not checked'}>
          {reason}
        </Notice>
      )}
      {warnings.map((warning) => (
        <Notice tone="warn" title="Unlike your labelled answers">
          {warning}
        </Notice>
      ))}
      {rows.length > 0 && (
        <>
          <h2 class="label">
            {kept} kept, {removed} doubted
          </h2>
          <ol class="verdicts">{rows}</ol>
        </>
      )}
      {guarantee && <p class="quiet hint">{guarantee.statement}</p>}
      {verdict.quality && <p class="quiet hint">{verdict.quality.statement}</p>}
    </section>
  )
}

function readExample({ body: { prompt, context, response = '', group } }: Visit): Example {
  return { prompt, context, response, ...(group && { group }) }
}

function viewWith(visit: Visit, result: Markup): View {
  const { prompt, context = '', response = '', group } = visit.body
  const served =
    visit.active && !visit.active.starter
      ? 'the active version'
      : 'the starter, which guarantees nothing,'
  // A parser drops the line break that opens a text area, so one is supplied for it to drop.
  const content = (
    <>
      <Heading title="Try" lead={`Paste an answer, and see what ${served} removes and why.`} />
      <div class="columns even">
        <Form visit={visit} action="check" class="card stack">
          <div class="pair">
            <label>
              Question <input name="prompt" value={prompt} placeholder="Optional" />
            </label>
            <label>
              Group <input name="group" value={group} placeholder="Optional" />
            </label>
          </div>
          <label>
            Source
            <textarea
              name="context"
              rows={7}
              dir="auto"
              placeholder="The text that the answer should rest on"
            >{`\n${context}`}</textarea>
          </label>
          <label>
            Answer
            <textarea
              name="response"
              rows={6}
              dir="auto"
              placeholder="What the model said"
              required
            >{`\n${response}`}</textarea>
          </label>
          <div class="actions">
            <button type="submit" class="primary" id="check">
              Check
            </button>
            {response && visit.policy?.settings.capture && (
              <button type="submit" name="do" value="flag">
                Flag for review
              </button>
            )}
          </div>
        </Form>
        {result}
      </div>
    </>
  )
  return { content }
}

export const tryOut: Page = {
  title: 'Try',
  show: async (visit) =>
    viewWith(
      visit,
      <EmptyState
        title="The result appears here"
        text="What you paste is not stored, unless you flag it."
      />,
    ),
  actions: {
    async check(visit) {
      const stored = await findPolicy(visit.store, visit.name)
      const settings = stored?.settings ?? storedSettingsSchema.parse({})
      const calibration = stored?.calibration ?? parseCalibration('starter')
      const { gate, refusal } = prepare(
        { ...stored, name: visit.name, settings, calibration },
        visit.resources,
      )
      if (!gate) throw refusal
      const example = readExample(visit)
      const verdict = await gate.filter(example, { signal: visit.signal }).finally(gate.close)
      return viewWith(visit, <Explanation example={example} verdict={verdict} />)
    },
    async flag(visit) {
      await flagAnswer(visit, { policy: visit.name, example: readExample(visit) })
      return linkTo(visit, 'annotate', { kind: 'flagged' })
    },
  },
}
