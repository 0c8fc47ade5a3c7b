// A policy's versions: one beside the active one, with what it costs, and the list of them all.
import type { Child } from 'hono/jsx'
import { reword } from '../core/guarantee.ts'
import type { Evaluation } from '../fitting/evaluation/evaluate.ts'
import { evaluationFigures, type Figure } from '../formats/plots/evaluation-plots.ts'
import { linePlot } from '../formats/plots/line-plot.ts'
import { asPercent } from '../formats/plots/scale.ts'
import type { CalibrationRecord } from '../store/calibrations.ts'
import { readAudited } from '../store/monitoring/monitor.ts'
import {
  ButtonLink,
  Figures,
  Form,
  formatShare,
  type Markup,
  Moment,
  Pill,
  PoorRetention,
} from './parts.tsx'
import { isFiltering, linkTo, type Visit } from './visit.ts'

/** Only an evaluation job writes one, so its shape is known. */
function readEvaluation({ evaluation }: CalibrationRecord): Evaluation | undefined {
  return (evaluation as Evaluation | null) ?? undefined
}

const formatLevel = ({ starter, guarantee }: CalibrationRecord): string =>
  starter ? 'None' : formatShare(guarantee.level)

const formatExamples = ({ starter, provenance }: CalibrationRecord): string =>
  starter ? 'None of yours' : `${provenance.examples}`

function withDetail(value: string, detail?: string): Child {
  if (detail === undefined) return value
  return (
    <>
      {value} <small>{detail}</small>
    </>
  )
}

async function describeVersion(
  visit: Visit,
  record: CalibrationRecord,
): Promise<Record<string, Child>> {
  const tested = readEvaluation(record)
  const { audits, failureRate } = await readAudited(visit.store, visit.name, record)
  return {
    'Guaranteed to hold in': formatLevel(record),
    'Held in tests': withDetail(
      formatShare(tested?.coverage),
      tested?.coverageInterval.map(asPercent).join(' to '),
    ),
    'Held among the answers shown': formatShare(tested?.shownCoverage),
    'Would hold with no filter': formatShare(tested?.unfiltered),
    'Claims kept': formatShare(tested?.retention),
    'Answers left empty': formatShare(tested?.emptyRate),
    'Wholly true answers left untouched': formatShare(tested?.untouchedRate),
    'Removed claims that were true': formatShare(tested?.removedTrueRate),
    'Held in live audits':
      failureRate === null ? '–' : withDetail(asPercent(1 - failureRate), `of ${audits}`),
    'Labelled answers used': formatExamples(record),
  }
}

async function Comparison({
  visit,
  records,
}: {
  visit: Visit
  records: readonly CalibrationRecord[]
}): Promise<Markup> {
  const columns = await Promise.all(records.map((record) => describeVersion(visit, record)))
  const rows = Object.keys(columns[0]).filter((name) =>
    columns.some((column) => column[name] !== '–'),
  )
  return (
    <table class="comparison">
      <thead>
        <tr>
          <td />
          {records.map(({ version, active }) => (
            <th scope="col">
              Version {version} {active && <Pill tone="good">Active</Pill>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((name) => (
          <tr>
            <th scope="row">{name}</th>
            {columns.map((column) => (
              <td>{column[name]}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}

function plotCost(records: readonly CalibrationRecord[]): Figure {
  const title = 'What each guarantee costs'
  const series = records.flatMap((record) => {
    const curve = readEvaluation(record)?.curve.toSorted((a, b) => a.level - b.level)
    const points = curve?.map(({ level, retention }) => ({ x: level, y: retention }))
    return points ? { name: `Version ${record.version}`, points } : []
  })
  const x = { label: 'Guarantee', format: asPercent }
  const y = { label: 'Claims kept', range: [0, 1] as const, format: asPercent }
  const caption = 'The stronger the guarantee, the less of each answer is kept.'
  return { title, caption, plot: linePlot({ title, x, y, series }) }
}

/** The report's other figures, with the version's name where the method's would be. */
function plotTests(tested: Evaluation, { version }: CalibrationRecord): Figure[] {
  const method = `Version ${version}`
  const methods = tested.methods.map((each) => ({ ...each, method }))
  const curve = tested.curve.map((each) => ({ ...each, method }))
  return evaluationFigures({ ...tested, methods, curve }).slice(1)
}

/**
 * A note is hashed into its calibration's id, so it is stored as text, in the command line's words.
 * It states a fact and then, in a sentence of its own, which flag to use. Only the fact applies here.
 */
function omitFlagAdvice(note: string): string {
  const sentences = note.split(/(?<=\.) /)
  return sentences.filter((sentence) => !sentence.includes(' --')).join(' ')
}

function explainTests(record: CalibrationRecord): string {
  if (record.evaluation)
    return 'A test fits on three quarters of a version’s own labelled answers, and tries the rest.'
  return record.starter
    ? ''
    : 'This version has not been tested. Its guarantee holds all the same, and Preview shows what it keeps.'
}

interface VersionProps {
  visit: Visit
  record: CalibrationRecord
}

/** One version, beside the active one if that is another. */
export function VersionDetails({ visit, record }: VersionProps): Markup {
  const { active } = visit
  const records = active && !record.active ? [record, active] : [record]
  const tested = readEvaluation(record)
  const query = { version: `${record.version}` }
  const isLive = isFiltering(visit)
  return (
    <>
      <PoorRetention retention={tested?.retention} />
      <section class="card version">
        <div class="stack">
          <h2>Version {record.version}</h2>
          <p class="statement">{reword(record.guarantee).statement}</p>
          <p class="quiet">{explainTests(record)}</p>
          {record.notes.length > 0 && (
            <ul class="quiet">
              {record.notes.map((note) => (
                <li>{omitFlagAdvice(note)}</li>
              ))}
            </ul>
          )}
          <div class="actions">
            <ButtonLink
              href={linkTo(visit, 'preview', query)}
              id="preview"
              primary={!record.active || !isLive}
            >
              See what it would cut
            </ButtonLink>
            {isLive && !record.active && (
              <Form visit={visit} action="activate" query={query}>
                <button type="submit" id="activate">
                  Activate version {record.version}
                </button>
              </Form>
            )}
            {record.set !== null && (tested?.curve.length ?? 0) < 2 && (
              <Form visit={visit} action="evaluate" query={query}>
                <button type="submit">Test it</button>
              </Form>
            )}
          </div>
        </div>
        <Comparison visit={visit} records={records} />
      </section>
      <Figures figures={tested ? [plotCost(records), ...plotTests(tested, record)] : []} />
    </>
  )
}

function VersionRow({ visit, record }: VersionProps): Markup {
  return (
    <tr>
      <th scope="row">
        <a href={linkTo(visit, 'calibrate', { version: `${record.version}` })}>
          Version {record.version}
        </a>{' '}
        {record.starter && <Pill tone="plain">Starter</Pill>}{' '}
        {record.active && <Pill tone="good">Active</Pill>}
      </th>
      <td>{formatLevel(record)}</td>
      <td>{formatShare(readEvaluation(record)?.retention)}</td>
      <td class="roomy">{formatExamples(record)}</td>
      <td class="roomy">
        <Moment at={record.createdAt} />
      </td>
    </tr>
  )
}

interface VersionTableProps {
  visit: Visit
  records: readonly CalibrationRecord[]
  mayRollBack: boolean
}

export function VersionTable({ visit, records, mayRollBack }: VersionTableProps): Markup {
  return (
    <section class="card">
      <div class="heading">
        <h2>Versions</h2>
        {mayRollBack && (
          <Form visit={visit} action="rollBack">
            <button type="submit" class="small" id="roll-back">
              Roll back
            </button>
          </Form>
        )}
      </div>
      <table>
        <thead>
          <tr>
            <th scope="col">Version</th>
            <th scope="col">Guarantee</th>
            <th scope="col">Claims kept</th>
            <th scope="col" class="roomy">
              Labelled answers
            </th>
            <th scope="col" class="roomy">
              Added
            </th>
          </tr>
        </thead>
        <tbody>
          {records.map((record) => (
            <VersionRow visit={visit} record={record} />
          ))}
        </tbody>
      </table>
    </section>
  )
}
