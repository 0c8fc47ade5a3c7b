// Servers leave indexes out, let them run on, and give the final response other ids than the stream
// had. So events are numbered here, and are matched with the final response by their order.

import { contentOf, kindOfPart } from '../answer/content.ts'
import { isObject, type JsonObject } from '../json.ts'

interface StreamedItem {
  id: unknown
  /** The `output_index` that the server gave it. */
  index: unknown
  type: unknown
  /** For each `content_index` that the server gave, in order, the kind of that part. */
  parts: Map<unknown, string>
}

const IN_MESSAGE = /^response\.(output_text|content_part|refusal)\./

export class Places {
  private readonly items: StreamedItem[] = []

  /** Gives an event the `output_index`, `content_index` and id that clients expect. */
  number(event: JsonObject): void {
    const { type, item, item_id, output_index: index, part } = event
    const isInMessage = IN_MESSAGE.test(String(type))
    if (!isObject(item) && item_id === undefined && index === undefined && !isInMessage) return
    const id = isObject(item) ? item.id : item_id
    let at = type === 'response.output_item.added' ? -1 : this.find(id, index, item)
    if (at < 0) {
      const kind = isObject(item) ? item.type : isInMessage ? 'message' : undefined
      at = this.items.push({ id, index, type: kind, parts: new Map() }) - 1
    }
    const { parts, id: firstId } = this.items[at]
    event.output_index = at
    if (!isObject(item) && firstId !== undefined) event.item_id = firstId
    if (!isInMessage) return
    const given = event.content_index ?? 0
    if (!parts.has(given)) {
      const named = String(type).includes('refusal') ? 'refusal' : 'text'
      parts.set(given, isObject(part) ? kindOfPart(part) : named)
    }
    event.content_index = parts.size === 1 ? 0 : [...parts.keys()].indexOf(given)
  }

  /** The final response's item for an event, under the id that the stream gave it. */
  findItem(
    { output_index: index }: JsonObject,
    output: readonly JsonObject[],
  ): JsonObject | undefined {
    const own = this.items[Number(index)]
    const rank = this.items.filter(({ type }) => type === own.type).indexOf(own)
    const alike = output.filter(({ type }) => type === own.type)
    const item = alike.find(({ id }, at) => id === own.id && at >= rank) ?? alike.at(rank)
    return item && { ...item, id: own.id ?? item.id }
  }

  /** The final response's part for an event: the one with as many parts of its kind before it. */
  findPart(event: JsonObject, output: readonly JsonObject[]): JsonObject | undefined {
    const [index, place] = [Number(event.output_index), Number(event.content_index)]
    const own = [...this.items[index].parts.values()]
    const earlier = this.items.slice(0, index).filter(({ type }) => type === 'message')
    const before = [...earlier.flatMap(({ parts }) => [...parts.values()]), ...own.slice(0, place)]
    const rank = before.filter((kind) => kind === own[place]).length
    const messages = output.filter(({ type }) => type === 'message')
    const parts = messages.flatMap(({ content }) => contentOf(content))
    return parts.filter((part) => kindOfPart(part) === own[place]).at(rank)
  }

  private find(id: unknown, index: unknown, item: unknown): number {
    const { items } = this
    const named = id === undefined ? -1 : items.findLastIndex((each) => each.id === id)
    if (named >= 0) return named
    return items.findLastIndex(
      (each) =>
        (index === undefined || each.index === index) &&
        (!isObject(item) || each.type === item.type),
    )
  }
}
