import { describe, expect, it } from 'vitest'
import { openApiDocument } from '../../src/http/admin/openapi.ts'
import { releases } from './releases.ts'
import { commandsAndFlags, exportedNames, factsOfOpenApi } from './surface.ts'

function missing(wanted: string[], present: string[]) {
  const known = new Set(present)
  return wanted.filter((fact) => !known.has(fact))
}

describe.each(releases)('a program written against release $version', ({ json }) => {
  const [then, now] = [json('openapi.json'), openApiDocument()].map(factsOfOpenApi)

  it('finds every export, command and flag', () => {
    expect(missing(json('api.json'), [...exportedNames(), ...commandsAndFlags()])).toEqual([])
  })

  it('finds every route, field, choice and default', () => {
    expect(then.offered).toContain('post /v1/filter 200.guarantee.level: number')
    expect(missing(then.offered, now.offered)).toEqual([])
  })

  it('is asked for no new field in what it already sends', () => {
    const sent = new Set(then.offered)
    const added = missing(now.demanded, then.demanded)
    expect(added.filter((fact) => sent.has(fact.replace(/ requires .*/, ': object')))).toEqual([])
  })
})
