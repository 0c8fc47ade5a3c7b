import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { findModelCache } from '../../src/scorers/meaning/runtime/files.ts'

const REPOSITORY = 'cross-encoder/nli-deberta-v3-xsmall'
const REVISION = 'a150876415327c80daeff35ca6f68f5ed8cf5c24'

/** The small model that tests run. It is downloaded once, into the user's own cache. */
export const SMALL_MODEL = `${REPOSITORY}@${REVISION}`
export const SMALL_SCORER = `meaning:${SMALL_MODEL}`
/** For a command, whose environment is cleaned of Claimgate's variables. */
export const MODEL_ENV = { CLAIMGATE_MODEL_DIR: findModelCache(process.env) }

function isCached() {
  const folder = join(
    MODEL_ENV.CLAIMGATE_MODEL_DIR,
    REPOSITORY.replace('/', '--'),
    `at-${REVISION}`,
  )
  return existsSync(folder) && readdirSync(folder).includes('model.safetensors')
}

function isHubReachable() {
  const endpoint = process.env.HF_ENDPOINT || 'https://huggingface.co'
  const request = { method: 'HEAD', signal: AbortSignal.timeout(30_000) }
  return fetch(`${endpoint}/${REPOSITORY}/resolve/${REVISION}/config.json`, request).then(
    () => true,
    () => false,
  )
}

/** Tests of the model run under `describe.skipIf(!hasModel)`. In CI they fail rather than skip. */
export const hasModel = Boolean(process.env.CI) || isCached() || (await isHubReachable())

if (!hasModel) console.warn(`Skipping what needs ${REPOSITORY}: this machine has no network.`)
