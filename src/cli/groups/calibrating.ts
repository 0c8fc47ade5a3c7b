import type { Command } from 'commander'
import { defineCompare } from '../compare.ts'
import { defineEvaluate } from '../evaluate.ts'
import { defineFederate } from '../federate.ts'
import { defineFit } from '../fit.ts'
import { definePlan } from '../plan.ts'

export function defineCalibrating(program: Command): void {
  program.commandsGroup('Calibrate:')
  definePlan(program)
  defineFit(program)
  defineEvaluate(program)
  defineCompare(program)
  defineFederate(program)
}
