import { contentOf, kindOfPart } from '../answer/content.ts'
import { unreadable } from '../errors.ts'
import { isObject, type JsonObject, objectsIn } from '../json.ts'
import { isToolType } from './reply.ts'

export const TEXT_DELTA = 'response.output_text.delta'

/** Names the content part that an event is about. */
export function placeOf({ output_index, content_index }: JsonObject): string {
  return `${output_index ?? 0}/${content_index ?? 0}`
}

/** Whether an event could carry the answer's text whole, and so must wait for the verdict. */
export function repeatsText({ type, part, item }: JsonObject): boolean {
  if (type === 'response.output_item.done') {
    return isObject(item) && item.type !== 'reasoning' && !isToolType(item.type)
  }
  if (type === 'response.content_part.done') {
    return isObject(part) && ['text', 'other'].includes(kindOfPart(part))
  }
  return type === 'response.output_text.done'
}

function itemFor(event: JsonObject, items: readonly JsonObject[]): JsonObject {
  const id = isObject(event.item) ? event.item.id : event.item_id
  const atIndex = items[Number(event.output_index ?? 0)]
  const item = atIndex?.id === id ? atIndex : (items.find((each) => each.id === id) ?? atIndex)
  if (!item) throw unreadable('the final response lacks a streamed item')
  return item
}

function partFor(event: JsonObject, items: readonly JsonObject[]): JsonObject {
  const part = contentOf(itemFor(event, items).content)[Number(event.content_index ?? 0)]
  if (!part) throw unreadable('the final response lacks a streamed part')
  return part
}

/** A part's unsent text as one delta, and then its annotations at their new offsets. */
function remainder(event: JsonObject, part: JsonObject, sent: number): JsonObject[] {
  const { item_id, output_index, content_index } = event
  const place = { item_id, output_index, content_index }
  const delta = String(part.text ?? '').slice(sent)
  const logprobs = objectsIn(part.logprobs)
  const annotations = objectsIn(part.annotations).map((annotation, annotation_index) => ({
    type: 'response.output_text.annotation.added',
    ...place,
    annotation_index,
    annotation,
  }))
  const hasNews = delta !== '' || logprobs.length > 0
  return [...(hasNews ? [{ type: TEXT_DELTA, ...place, delta, logprobs }] : []), ...annotations]
}

/**
 * Writes the events that were held back anew, from the items of the filtered response. `sent` says
 * how much of each part's text has gone already.
 */
export function replay(
  held: readonly JsonObject[],
  items: readonly JsonObject[],
  sent: ReadonlyMap<string, number>,
): JsonObject[] {
  return held.flatMap<JsonObject>((event) => {
    const { type, item_id, output_index, content_index } = event
    if (type === TEXT_DELTA) {
      return remainder(event, partFor(event, items), sent.get(placeOf(event)) ?? 0)
    }
    if (!repeatsText(event)) return event
    if (type === 'response.output_item.done') {
      return { type, output_index, item: itemFor(event, items) }
    }
    const place = { type, item_id, output_index, content_index }
    const part = partFor(event, items)
    if (type === 'response.content_part.done') return { ...place, part }
    return { ...place, text: part.text, logprobs: objectsIn(part.logprobs) }
  })
}
