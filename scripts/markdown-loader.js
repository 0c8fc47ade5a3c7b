// A Node module hook that imports a prompt or one of the console's assets as text, as the build does.
import { asModule, IS_TEXT } from './text-imports.js'

export async function load(url, context, next) {
  if (!IS_TEXT.test(new URL(url).pathname)) return next(url, context)
  return { format: 'module', source: await asModule(new URL(url)), shortCircuit: true }
}
