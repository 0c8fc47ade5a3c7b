import { createGate, type Gate } from '../../gate/gate.ts'
import { offlineResampler } from '../../scoring/judge/samples.ts'
import type { Resources } from '../../scoring/resources.ts'
import { noUsage } from '../../scoring/scorer.ts'
import type { Job } from './batch.ts'

/** A gate whose scorers get other answers from the judge's endpoint, as they do in a fit. */
export function createOfflineGate({ calibration, settings }: Job, resources: Resources): Gate {
  const gate = createGate({ ...settings, ...resources, calibration })
  if (!gate.samples) return gate
  return {
    ...gate,
    filter(example, run) {
      const { prompt = '', context = '', response } = example
      const source = { prompt, context, response }
      const resample = offlineResampler(source, gate.samples, resources, { usage: noUsage() })
      return gate.filter(example, { ...run, resample })
    },
  }
}
