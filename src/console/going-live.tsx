// Says what filtering will change for the traffic that was captured, and sets what that depends on.
import type { PropsWithChildren } from 'hono/jsx'
import type { Calibration } from '../core/calibration.ts'
import { groupBy } from '../core/clusters.ts'
import { count } from '../core/guarantee.ts'
import { guessLanguageCode } from '../core/language-code.ts'
import { DEFAULT_FALLBACK, type PolicySettings, type Translated } from '../core/policy.ts'
import { chooseFallback } from '../core/wording.ts'
import type { Capture } from '../store/monitoring/captures.ts'
import { type Choice, Form, type Markup, Select } from './parts.tsx'
import { type Fields, isFiltering, linkTo, type Visit } from './visit.ts'

interface Change {
  visit: Visit
  calibration: Calibration
  settings: PolicySettings
  captures: readonly Capture[]
}

function Topic({ title, children }: PropsWithChildren<{ title: string }>): Markup {
  return (
    <div class="topic">
      <dt>{title}</dt>
      <dd class="stack">{children}</dd>
    </div>
  )
}

function wordShare(
  captures: readonly Capture[],
  has: (capture: Capture) => unknown,
  what: string,
): string {
  if (captures.length === 0) return ''
  return `${captures.filter(has).length || 'None'} of the latest ${captures.length} requests ${what}. `
}

const LEAST_KEPT: Choice[] = [
  ['0', 'Send whatever is left, sentence by sentence'],
  ['0.5', 'Wait for the end, and withhold an answer that loses over half'],
]

function Streaming({ visit, calibration, settings, captures }: Change): Markup {
  const chosen = `${settings.minKept}`
  const isOwn = !LEAST_KEPT.some(([value]) => value === chosen)
  const choices: Choice[] = isOwn
    ? [...LEAST_KEPT, [chosen, `Wait for the end, and withhold under ${chosen} kept`]]
    : LEAST_KEPT
  return (
    <Topic title="Streaming">
      <p>
        {wordShare(captures, ({ wasStreamed }) => wasStreamed, 'asked for a stream')}
        {calibration.streaming ? (
          'A stream keeps flowing: each sentence is sent once it has passed.'
        ) : (
          <>
            <b>This version needs the whole answer,</b> so a stream arrives in one piece at its end.{' '}
            <a href={linkTo(visit, 'calibrate')}>Fit one that streams</a>.
          </>
        )}
      </p>
      <Select
        name="minKept"
        label="When much of an answer goes"
        choices={choices}
        chosen={chosen}
      />
    </Topic>
  )
}

function JsonCalls({ settings: { jsonFields }, captures }: Change): Markup {
  return (
    <Topic title="JSON calls">
      <p>
        {wordShare(captures, ({ wasJson }) => wasJson, 'were answered in JSON')}
        JSON stays valid. Strings that read as sentences are filtered, and names, codes and numbers
        pass unchecked.
      </p>
      <details open={jsonFields.length > 0}>
        <summary>Name the fields to filter</summary>
        <label>
          <span class="quiet">
            With commas, such as summary, items.text. Every stream then waits for its end.
          </span>
          <input name="jsonFields" value={jsonFields.join(', ')} spellcheck={false} />
        </label>
      </details>
    </Topic>
  )
}

const NAMES = new Intl.DisplayNames('en', { type: 'language' })
const FALLBACK_FIELD = 'fallback-'

function findLanguages(captures: readonly Capture[]): [code: string, answers: number][] {
  const codes = captures.flatMap(({ example }) => guessLanguageCode(example.response ?? '') ?? [])
  const counted = [...groupBy(codes, String)].map(([code, all]): [string, number] => [
    `${code}`,
    all.length,
  ])
  return counted.length > 0 ? counted.sort((a, b) => b[1] - a[1]) : [['en', 0]]
}

function Languages({ calibration, settings, captures }: Change): Markup {
  const languages = findLanguages(captures)
  const known = calibration.profile.languages ?? []
  const unseen = languages.filter(
    ([code, answers]) => answers > 0 && known.length > 0 && !known.includes(NAMES.of(code) ?? code),
  )
  const consequence = calibration.starter
    ? 'so expect more mistakes there'
    : 'so the guarantee may not hold there, and those verdicts say so'
  return (
    <Topic title="Languages">
      {unseen.length > 0 && (
        <p>
          <b>
            This version was fitted on no {unseen.map(([code]) => NAMES.of(code)).join(' or ')}{' '}
            answer,
          </b>{' '}
          {consequence}.
        </p>
      )}
      <p>When nothing of an answer can be kept, your user gets this text:</p>
      {languages.map(([code, answers]) => (
        <label>
          <span class="quiet">
            In {NAMES.of(code)}
            {answers > 0 && ` (${count(answers, 'answer')})`}
          </span>
          <input
            name={FALLBACK_FIELD + code}
            value={fallbackIn(settings, code)}
            dir="auto"
            required
          />
        </label>
      ))}
    </Topic>
  )
}

const fallbackIn = (settings: PolicySettings, language: string): string =>
  chooseFallback({ ...settings, language }, 2)

/** Only a text that was changed is stored, so the other languages keep theirs. */
function readFallback(body: Fields, settings: PolicySettings): Translated {
  const { fallback } = settings
  const changed = Object.entries(body).flatMap(([field, text = '']) => {
    const code = field.slice(FALLBACK_FIELD.length)
    return field.startsWith(FALLBACK_FIELD) && text !== fallbackIn(settings, code)
      ? [[code, text]]
      : []
  })
  if (changed.length === 0) return fallback
  const before =
    typeof fallback === 'object' ? fallback : fallback !== DEFAULT_FALLBACK && { default: fallback }
  return { ...before, ...Object.fromEntries(changed) }
}

/** The settings that the form holds, as a patch for the policy. */
export function readLiveSettings(body: Fields, settings: PolicySettings): Partial<PolicySettings> {
  const jsonFields = (body.jsonFields ?? '')
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean)
  return {
    minKept: Number(body.minKept ?? settings.minKept),
    jsonFields,
    fallback: readFallback(body, settings),
  }
}

export function GoingLive({
  query,
  children,
  ...change
}: PropsWithChildren<Change & { query: Fields }>): Markup {
  const { visit, calibration } = change
  const isLive = isFiltering(visit)
  return (
    <Form visit={visit} action="enforce" class="card stack" query={query}>
      <h2>What will change for your traffic</h2>
      <dl class="topics">
        <Topic title="Answers">{children}</Topic>
        <Streaming {...change} />
        <JsonCalls {...change} />
        <Languages {...change} />
      </dl>
      <div class="actions">
        <button type="submit" class="primary" id="enforce">
          {isLive ? 'Filter like this from now on' : 'Start filtering'}
        </button>
        {calibration.starter && (
          <span class="quiet">Verdicts will say “screened”, and carry no guarantee.</span>
        )}
      </div>
    </Form>
  )
}
