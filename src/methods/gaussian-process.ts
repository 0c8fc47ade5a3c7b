// A score that corrects the logistic one by a Gaussian process, and says where it knows least.
import * as z from 'zod'
import type { Annotator } from '../core/annotator.ts'
import type { Combiner, CombinerTask } from '../core/score/combiner.ts'
import { createFeatures } from '../core/score/features.ts'
import {
  findClassTarget,
  findCovariances,
  findDistances,
  findVariances,
  fitPosterior,
  KERNEL_SHAPES,
  type Kernel,
  type Posterior,
} from '../stats/learning/gaussian-process.ts'
import { logLoss, sigmoid } from '../stats/learning/logistic.ts'
import { type Matrix, matrixOf, multiply } from '../stats/learning/matrix.ts'
import { standardise } from '../stats/learning/scaling.ts'
import { shuffled } from '../stats/random.ts'

const numbers = z.array(z.number())

const model = z
  .object({
    kernel: z.object({
      shape: z.enum(KERNEL_SHAPES),
      length: z.number().positive(),
      variance: z.number().positive(),
    }),
    /** The standardised features of some training claims. */
    points: z.array(numbers).min(1),
    weights: numbers,
    reduction: numbers,
  })
  .refine(
    ({ points, weights, reduction }) =>
      weights.length === points.length && reduction.length === points.length ** 2,
    'the weights do not match the points, so the file is damaged: fit again',
  )

type Model = z.output<typeof model>

/** Scoring a claim costs this many distances, and its variance the square of it. */
const INDUCING_POINTS = 64
const PRIOR_VARIANCE = 0.25
/** In multiples of the root of the number of features. */
const LENGTHS = [0.5, 1]
/** Log-odds for each unit by which the true class leads the false. With 0, the logistic score stands. */
const GAINS = [0, 1, 2, 4, 8]
/** Of the training answers. The rest choose the kernel and the gain. */
const FITTING_SHARE = 0.7

const [OWN, OTHER] = [true, false].map(findClassTarget)

function takeRows({ columns, values }: Matrix, from: number, to: number): Matrix {
  return { rows: to - from, columns, values: values.subarray(from * columns, to * columns) }
}

/** A process for each class, on what the logistic model leaves of its targets. Gives their difference. */
function fitLead(cross: Matrix, among: Matrix, { labels, logits }: CombinerTask): Posterior {
  const [ofTrue, ofFalse] = [1, 0].map((label) => {
    const own = labels.slice(0, cross.rows).map((each) => (each === label ? OWN : OTHER))
    const residuals = own.map(({ target }, at) => {
      const chance = sigmoid(label === 1 ? logits[at] : -logits[at])
      return target - (chance * OWN.target + (1 - chance) * OTHER.target)
    })
    return fitPosterior(
      cross,
      among,
      residuals,
      own.map(({ noise }) => noise),
    )
  })
  const values = ofTrue.reduction.values.map(
    (value, at) => (value + ofFalse.reduction.values[at]) / 2,
  )
  return {
    weights: ofTrue.weights.map((weight, at) => weight - ofFalse.weights[at]),
    reduction: { ...among, values },
  }
}

function learn(task: CombinerTask): Model {
  const { features, labels, logits, starts, random } = task
  const points = shuffled([...labels.keys()], random)
    .slice(0, INDUCING_POINTS)
    .map((row) => Array.from(takeRows(features, row, row + 1).values))
  const inducing = matrixOf(points)
  const distances = [findDistances(features, inducing), findDistances(inducing, inducing)]
  const covariancesBy = (kernel: Kernel): Matrix[] =>
    distances.map((each) => findCovariances(each, kernel))
  const kernels = KERNEL_SHAPES.flatMap((shape) =>
    LENGTHS.map((multiple) => ({
      shape,
      length: multiple * Math.sqrt(features.columns),
      variance: PRIOR_VARIANCE,
    })),
  )
  const border = starts[Math.floor(FITTING_SHARE * starts.length)]
  const trials = kernels.flatMap((kernel) => {
    const [cross, among] = covariancesBy(kernel)
    const { weights } = fitLead(takeRows(cross, 0, border), among, task)
    const leads = multiply(takeRows(cross, border, cross.rows), weights)
    return GAINS.map((gain) => {
      const corrected = leads.map((lead, at) => logits[border + at] + gain * lead)
      return { kernel, gain, loss: logLoss(corrected, labels.slice(border)) }
    })
  })
  const { kernel, gain } = trials.reduce((best, trial) => (trial.loss < best.loss ? trial : best))
  const [cross, among] = covariancesBy(kernel)
  const { weights, reduction } = fitLead(cross, among, task)
  return {
    kernel,
    points,
    weights: Array.from(weights, (weight) => (gain === 0 ? 0 : gain * weight)),
    reduction: Array.from(reduction.values),
  }
}

function loadCovariances({ kernel, points }: Model): (features: Matrix) => Matrix {
  const inducing = matrixOf(points)
  return (features) => findCovariances(findDistances(features, inducing), kernel)
}

/**
 * The two-stage process and the classification head of Zhao (2025), with the logistic model as the
 * first stage. It changes no guarantee, since the threshold is calibrated afterwards on other examples.
 */
export const gp: Combiner<'gp', Model> = {
  name: 'gp',
  model,
  learn,
  load(stored) {
    const covariancesOf = loadCovariances(stored)
    return (features) => multiply(covariancesOf(features), stored.weights)
  },
}

/** The posterior variance of an answer's least familiar claim, as a share of the prior's. */
export const uncertainty = {
  name: 'uncertainty',
  options: {},
  verdictFields: {
    /** With `combine: 'gp'`: from 0 to 1, how unlike the training claims the oddest claim is. It guarantees nothing. */
    uncertainty: z.number().optional(),
  },
  claimFields: {},
  model: z.object({}),
  holdsOut: false,
  // A score that was taken over may be a process too, and no option says so.
  isWanted: () => true,

  fit: ({ score }) =>
    'correction' in score && score.correction?.name === gp.name ? { model: {} } : undefined,

  load(_, score) {
    if (!('correction' in score)) return () => ({})
    const stored = model.parse(score.correction?.model)
    const { kernel, points } = stored
    const reduction = {
      rows: points.length,
      columns: points.length,
      values: Float64Array.from(stored.reduction),
    }
    const [featuresOf, covariancesOf] = [
      createFeatures(score.linear.layout),
      loadCovariances(stored),
    ]
    return ({ answer }) => {
      const cross = covariancesOf(standardise(featuresOf(answer), score.linear))
      const variances = findVariances(cross, reduction, kernel).filter(
        (_each, at) => !answer.roles?.[at].isPlain,
      )
      return { verdict: { uncertainty: Math.max(0, ...variances) / kernel.variance } }
    }
  },
} satisfies Annotator<Record<never, never>, object>
