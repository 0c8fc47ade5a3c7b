import type { Method } from '../../core/method.ts'
import { crc } from './crc.ts'
import { gespi } from './gespi.ts'
import { ppi } from './ppi.ts'
import { rcps } from './rcps.ts'
import { spi } from './spi.ts'

export const riskMethods: Record<string, Method> = { crc, rcps, ppi, spi, gespi }
