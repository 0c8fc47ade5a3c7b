/** Answers with a true claim that scores 0.9 and a false one that scores at most 0.5. */
export const scoredExamples = (count = 40) =>
  Array.from({ length: count }, (_, index) => ({
    id: `e${index}`,
    claims: [
      { text: `True ${index}.`, label: true, scores: { own: 0.9 } },
      { text: `False ${index}.`, label: false, scores: { own: index / (2 * count) } },
    ],
  }))
