import { z } from 'zod'
import { alarmSchema } from '../../../store/monitoring/alarms.ts'
import { monitorSchema, readMonitor } from '../../../store/monitoring/monitor.ts'
import { dismissAlarm } from '../../../store/monitoring/traffic.ts'
import { route } from '../route.ts'

export const monitorQuerySchema = z.object({
  days: z.coerce.number().positive().max(3650).default(30).describe('How far back to look'),
})

export const monitorRoutes = [
  route({
    method: 'get',
    path: '/admin/policies/:name/monitor',
    summary: 'Read audited failures against the promise, retention and alarms',
    query: monitorQuerySchema,
    response: monitorSchema,
    handle: ({ store, params, query }) => readMonitor(store, params.name, query.days),
  }),
  route({
    method: 'post',
    path: '/admin/policies/:name/alarms/:id/dismiss',
    summary: 'Dismiss an alarm, and start its test afresh',
    response: alarmSchema,
    handle: ({ store, params, caller }) => dismissAlarm(store, params.name, params.id, caller.name),
  }),
]
