import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js'

export const ROLES = ['admin', 'annotator', 'client'] as const

export type Role = (typeof ROLES)[number]

const TOKEN = /^(cg_[0-9a-f]{12})_[0-9a-f]{48}$/

/** A token is its key's id, which is no secret, and then 192 random bits. */
export function newToken(): { id: string; token: string } {
  const id = `cg_${bytesToHex(randomBytes(6))}`
  return { id, token: `${id}_${bytesToHex(randomBytes(24))}` }
}

export function idOfToken(token: string): string | undefined {
  return TOKEN.exec(token)?.[1]
}

export function hashToken(token: string): string {
  return bytesToHex(sha256(utf8ToBytes(token)))
}

/** Takes the same time wherever two hashes differ. */
export function isSameHash(one: string, other: string): boolean {
  let difference = one.length ^ other.length
  for (let index = 0; index < one.length; index++) {
    difference |= one.charCodeAt(index) ^ other.charCodeAt(index)
  }
  return difference === 0
}
