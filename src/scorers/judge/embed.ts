import type { Resources } from '../../core/resources.ts'
import type { AnswerSources, Embedder, Run } from '../../core/scorer.ts'
import { InputError, ScorerError } from '../../errors.ts'
import { payOnce } from '../cache.ts'
import { openJudge } from './client.ts'
import { inPieces } from './pieces.ts'

function checkVectors(vectors: number[][], count: number): number[][] {
  const isSound = (vector: number[]): boolean =>
    vector.length > 0 && vector.length === vectors[0].length && vector.every(Number.isFinite)
  if (vectors.length === count && vectors.every(isSound)) return vectors
  throw new ScorerError(
    'The judge did not give one embedding of one length for each text. ' +
      'Check CLAIMGATE_JUDGE_EMBEDDING_MODEL.',
  )
}

export function createEmbedder(resources: Resources): Embedder {
  const judge = openJudge(resources, 'Embedding')
  const { embeddingModel, pieceSize } = judge.settings
  if (embeddingModel === undefined) {
    throw new InputError(
      'Embedding needs the name of a model. Set CLAIMGATE_JUDGE_EMBEDDING_MODEL (embeddingModel).',
    )
  }
  const fingerprint = { name: 'embeddings', version: 1, embeddingModel }
  return {
    fingerprint,
    async embed(texts: readonly string[], whole: Run, source?: AnswerSources): Promise<number[][]> {
      // OpenAI refuses an empty string.
      const inputs = texts.map((text) => text || ' ')
      const vectors = await inPieces(inputs, pieceSize, whole, (piece, _start, run) => {
        const buy = async (): Promise<number[][]> =>
          checkVectors(await judge.embed(piece, run), piece.length)
        if (source === undefined) return buy()
        return payOnce(resources.cache, { source, identity: [fingerprint, piece], buy })
      })
      return checkVectors(vectors, texts.length)
    },
  }
}
