import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

/**
 * Makes `folder` a project that has installed what `npm pack` ships. Only the declared dependencies
 * and `others` can be imported there. They are links to this checkout's, so no registry is needed.
 */
export function installPackage(folder: string, others: string[] = []) {
  const modules = join(folder, 'node_modules')
  const home = join(modules, 'claimgate')
  mkdirSync(home, { recursive: true })
  const pack = ['pack', '--ignore-scripts', '--silent', '--pack-destination', modules]
  const archive = execFileSync('npm', pack, { encoding: 'utf8' }).trim().split('\n').at(-1)
  execFileSync('tar', ['-xzf', join(modules, archive), '-C', home, '--strip-components=1'])
  for (const name of [...Object.keys(manifest.dependencies), ...others]) {
    mkdirSync(dirname(join(modules, name)), { recursive: true })
    symlinkSync(resolve('node_modules', name), join(modules, name))
  }
  const bin = join(modules, '.bin')
  mkdirSync(bin)
  symlinkSync(join(home, manifest.bin.claimgate), join(bin, 'claimgate'))
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}')
  return { home, path: `${bin}:${process.env.PATH}` }
}
