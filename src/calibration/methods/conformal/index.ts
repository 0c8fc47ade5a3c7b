import type { Method } from '../../method.ts'
import { split } from './split.ts'

export const conformalMethods: Record<string, Method> = { split }
