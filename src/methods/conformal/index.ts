import type { Method } from '../../core/method.ts'
import { adaptive } from './adaptive.ts'
import { conditional } from './conditional.ts'
import { split } from './split.ts'

export const conformalMethods: Record<string, Method> = { split, conditional, adaptive }
