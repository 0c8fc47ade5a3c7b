interface Pending<Result> {
  result: Promise<Result>
  isDone: boolean
}

/** Turns a source's failure into its last entry, so that it keeps its place in the order. */
async function* started<Input, Result>(
  inputs: AsyncIterable<Input>,
  work: (input: Input) => Promise<Result>,
): AsyncGenerator<Pending<[Input, Result]>> {
  const track = (result: Promise<[Input, Result]>): Pending<[Input, Result]> => {
    const pending = { result, isDone: false }
    const settle = (): void => {
      pending.isDone = true
    }
    result.then(settle, settle)
    return pending
  }
  try {
    for await (const input of inputs) yield track(work(input).then((result) => [input, result]))
  } catch (error) {
    yield track(Promise.reject(error))
  }
}

/** Works on up to `window` inputs at once, and gives each with its result, in order. */
export async function* inOrder<Input, Result>(
  inputs: AsyncIterable<Input>,
  work: (input: Input) => Promise<Result>,
  window: number,
): AsyncGenerator<[Input, Result]> {
  const queue: Pending<[Input, Result]>[] = []
  for await (const pending of started(inputs, work)) {
    queue.push(pending)
    while (queue.length >= window || queue[0]?.isDone) yield await queue.splice(0, 1)[0].result
  }
  for (const { result } of queue) yield await result
}
