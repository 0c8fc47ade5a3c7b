import type { WordPackage } from './package.ts'
import type { Tracker } from './runs.ts'
import {
  elementsOf,
  escapeXml,
  parseXml,
  WORD_NAMESPACE,
  withChildren,
  writeXml,
  type XmlElement,
} from './xml.ts'

/** Numbers the tracked changes and the comments of one file, and writes the comments' part. */
export interface Review {
  track: Tracker
  /** Gives the XML that opens and closes the commented text. */
  addComment(lines: readonly string[]): { open: string; close: string }
  /** The parts that had to be added or changed. */
  writeParts(): [path: string, xml: string][]
}

const NEW_PART = 'word/comments.xml'
const CONTENT_TYPES = '[Content_Types].xml'
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
const SCHEMAS = 'http://schemas.openxmlformats.org'
const RELATION = `<Relationship Id="rIdClaimgate" Type="${SCHEMAS}/officeDocument/2006/relationships/comments" Target="comments.xml"/>`
const CONTENT_TYPE = `<Override PartName="/${NEW_PART}" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.comments+xml"/>`

function findHighestId(element: XmlElement): number {
  const own = Number(element.attributes.id) || 0
  return elementsOf(element).reduce((most, child) => Math.max(most, findHighestId(child)), own)
}

function append(part: XmlElement, xml: string): string {
  const [root] = elementsOf(part)
  return writeXml(part, new Map([[root, [withChildren(root, [...root.children, xml])]]]))
}

/** `parts` are those that may hold numbered marks already. */
export function startReview(file: WordPackage, parts: readonly string[]): Review {
  const [existing] = file.findParts('comments')
  const numbered = [...parts, ...(existing ? [existing] : [])]
  let id = Math.max(...numbered.map((path) => findHighestId(file.parse(path))))
  const date = new Date().toISOString().replace(/\.\d+/, '')
  const track: Tracker = () => `w:id="${++id}" w:author="Claimgate" w:date="${date}"`
  let comments = ''
  const open = (path: string, empty: string): XmlElement =>
    file.has(path) ? file.parse(path) : parseXml(DECLARATION + empty)
  return {
    track,
    addComment(lines) {
      const paragraphs = lines.map(
        (line) => `<w:p><w:r><w:t xml:space="preserve">${escapeXml(line)}</w:t></w:r></w:p>`,
      )
      comments += `<w:comment ${track()} w:initials="CG">${paragraphs.join('')}</w:comment>`
      return {
        open: `<w:commentRangeStart w:id="${id}"/>`,
        close: `<w:commentRangeEnd w:id="${id}"/><w:r><w:commentReference w:id="${id}"/></w:r>`,
      }
    },
    writeParts() {
      if (existing) return [[existing, append(file.parse(existing), comments)]]
      const relations = `<Relationships xmlns="${SCHEMAS}/package/2006/relationships"/>`
      const types = `<Types xmlns="${SCHEMAS}/package/2006/content-types"/>`
      return [
        [
          NEW_PART,
          `${DECLARATION}<w:comments xmlns:w="${WORD_NAMESPACE}">${comments}</w:comments>`,
        ],
        [file.relations, append(open(file.relations, relations), RELATION)],
        [CONTENT_TYPES, append(open(CONTENT_TYPES, types), CONTENT_TYPE)],
      ]
    },
  }
}
