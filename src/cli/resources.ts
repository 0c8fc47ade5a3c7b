import { resourcesFromVariables } from '../scoring/environment.ts'
import type { Resources } from '../scoring/resources.ts'

export function resourcesFromEnvironment(environment: NodeJS.ProcessEnv = process.env): Resources {
  return resourcesFromVariables(environment)
}
