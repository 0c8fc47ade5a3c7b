// `node --import ./scripts/run-source.js FILE.ts` runs the source without a build.
import { register } from 'node:module'
import { register as registerTypeScript } from 'tsx/esm/api'

registerTypeScript()
register('./markdown-loader.js', import.meta.url)
