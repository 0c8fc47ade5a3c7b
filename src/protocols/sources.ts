// Reads the text out of documents, search results and tool outputs, whatever their protocol.

import { isObject, type JsonObject } from './json.ts'

const TEXT_FIELD =
  /^(text|content|title|context|snippet|data|source|document|outputs?|results?|search_results|value|logs|stdout|stderr)$/
/** These say how a source was found or is stored, and nothing that an answer could rest on. */
const BOOKKEEPING =
  /^(type|id|.*_id|.*Id|toolName|index|score|status|url|media_type|cache_control|citations|annotations|encrypted_.*|provider(Options|Metadata)|is_error|outcome|return_code|prompt_cache_.*)$/
const FILE_TYPE =
  /^(input_|computer_)?((image|audio|video|file)([_-](url|data|id|reference))?|screenshot|base64|url|media)$/
const TEXT_MEDIA = /^(text\b|application\/(json|xml|x?-?yaml))/
const TEXT_NAME = /\.(txt|md|csv|tsv|json|jsonl|xml|html?|ya?ml)$/i

const utf8 = new TextDecoder()

function decodeBase64(data: string): string | undefined {
  try {
    return utf8.decode(Uint8Array.from(atob(data), (character) => character.charCodeAt(0)))
  } catch {
    return undefined
  }
}

const isFile = ({ type }: JsonObject): boolean => typeof type === 'string' && FILE_TYPE.test(type)

/** The text of a text file that came whole with the request. */
function readFile(part: JsonObject): string | undefined {
  const file = isObject(part.file) ? part.file : part
  const given = file.file_data ?? file.data
  if (isObject(given) && typeof given.text === 'string') return given.text
  const data = isObject(given) && 'data' in given ? given.data : given
  const [header = '', inUrl] =
    (typeof data === 'string' && /^data:([^,]*);base64,/.exec(data)) || []
  const media = String(inUrl ?? file.media_type ?? file.mediaType)
  if (!TEXT_MEDIA.test(media) && !TEXT_NAME.test(String(file.filename))) return undefined
  if (data instanceof Uint8Array) return utf8.decode(data)
  return typeof data === 'string' ? decodeBase64(data.slice(header.length)) : undefined
}

function listPassages(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(listPassages)
  if (!isObject(value)) return value === undefined || value === null ? [] : [String(value)]
  if (isFile(value)) return [readFile(value) ?? '']
  if (value.type === 'json') return [JSON.stringify(value.value ?? value.json) ?? '']
  const names = Object.keys(value).filter((name) => !BOOKKEEPING.test(name))
  // A record of the application's own is read best as the JSON that it is.
  if (!('type' in value) && !names.some((name) => TEXT_FIELD.test(name))) {
    return names.length > 0 ? [JSON.stringify(value)] : []
  }
  return names.flatMap((name) => {
    const field = value[name]
    if (TEXT_FIELD.test(name) || field === null || field === undefined) return listPassages(field)
    return `${name}: ${typeof field === 'string' ? field : JSON.stringify(field)}`
  })
}

/** All that an answer could rest on in a value. Images, audio and files that are not text give nothing. */
export function readSource(value: unknown): string {
  if (typeof value === 'string') return value
  return listPassages(value)
    .filter((passage) => passage !== '')
    .join('\n\n')
}

/** Whether the model was given an image or a file that `readSource` cannot read. */
export function holdsUnreadFile(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsUnreadFile)
  if (!isObject(value)) return false
  return isFile(value) ? readFile(value) === undefined : Object.values(value).some(holdsUnreadFile)
}
