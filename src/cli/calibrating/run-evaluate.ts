import { basename } from 'node:path'
import { CURVE_ALPHAS, type Evaluation } from '../../fitting/evaluation/evaluate.ts'
import { refuseOverwrite, writeAtomically } from '../../formats/atomic.ts'
import { evaluationReport } from '../../formats/plots/evaluation-report.ts'
import {
  describeColumns,
  describeRun,
  evaluationTables,
} from '../../formats/plots/evaluation-tables.ts'
import { evaluate } from '../../library.ts'
import type { EvaluateFlags } from '../evaluate.ts'
import { textTable } from '../text-table.ts'
import { fitOptionsFrom } from '../fit-flags.ts'
import { printNotes, withSource } from '../source.ts'

function asText(evaluation: Evaluation): string {
  const tables = evaluationTables(evaluation).map(
    ({ title, rows }) => `${title}\n${textTable(rows)}`,
  )
  return [describeRun(evaluation), ...tables, describeColumns(evaluation)].join('\n\n')
}

export async function runEvaluate(file: string | undefined, flags: EvaluateFlags): Promise<void> {
  const { splits, people, report, json, alphas = CURVE_ALPHAS } = flags
  await refuseOverwrite(report, [file])
  const { evaluation, name } = await withSource(file, flags, async (source) => {
    const settings = { ...fitOptionsFrom(flags), ...source.surroundings, splits, alphas, people }
    return { evaluation: await evaluate(source.examples, settings), name: source.name }
  })
  printNotes(evaluation.notes)
  console.log(json ? JSON.stringify(evaluation) : asText(evaluation))
  if (report === undefined) return
  await writeAtomically(report, evaluationReport(evaluation, basename(name)))
  console.error(`The report is in ${report}.`)
}
