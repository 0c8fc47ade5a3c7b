import * as z from 'zod'
import { fitOptionsSchema } from '../../catalog.ts'
import { evaluationOptionsSchema } from '../../fitting/evaluation/evaluate.ts'
import { labellingOptionsSchema } from '../../fitting/judging/labelling.ts'
import { scoringOptionsSchema } from '../../fitting/judging/scoring.ts'
import { nameSchema } from '../../store/names.ts'

const set = z.string('name the set to use').describe('The name of a stored set')

export const fitRequestSchema = fitOptionsSchema.extend({
  set,
  activate: z.boolean().default(false).describe('Serve the calibration as soon as it is fitted'),
  evaluate: z.boolean().default(true).describe('Follow the fit with an evaluation of it'),
  alphas: evaluationOptionsSchema.shape.alphas
    .unwrap()
    .optional()
    .describe('Further values of alpha for that evaluation'),
})

export const fitJobSchema = fitRequestSchema.extend({ kind: z.literal('fit'), policy: nameSchema })

const evaluateJobSchema = fitOptionsSchema.extend({
  kind: z.literal('evaluate'),
  set,
  ...evaluationOptionsSchema.shape,
})

/** The jobs that work on a set. A batch comes with its own items, by a route of its own. */
export const jobRequestSchema = z.discriminatedUnion('kind', [
  fitJobSchema,
  evaluateJobSchema,
  scoringOptionsSchema.extend({ kind: z.literal('score'), set }),
  labellingOptionsSchema.extend({ kind: z.literal('label'), set }),
])

export type SetJobRequest = z.output<typeof jobRequestSchema>

export type InputOf<Kind> = Omit<Extract<SetJobRequest, { kind: Kind }>, 'kind'>

/** Evaluates a stored calibration's options on the very examples that it was fitted on. */
export type CalibrationEvaluation = z.input<typeof evaluationOptionsSchema> & {
  policy: string
  calibration: string
}
