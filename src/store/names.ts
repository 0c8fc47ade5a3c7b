import * as z from 'zod'

/** Ends the name of the set that holds a policy's audits. */
export const AUDIT_SET_SUFFIX = '-audits'

/** The name of a set, a policy or a key. It must fit in one segment of a URL. */
export const nameSchema = z
  .string()
  .regex(
    /^(?!\.+$)(?!\s)[^\p{Cc}\p{Cs}/]{1,200}(?<!\s)$/u,
    'a name has 1 to 200 characters, with no slash, control character or space at either end',
  )
