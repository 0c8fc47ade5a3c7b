interface Pending<Result> {
  result: Promise<Result>
  isDone: boolean
}

/** Turns a source's failure into its last entry, so that it keeps its place in the order. */
async function* started<Input, Result>(
  inputs: AsyncIterable<Input>,
  work: (input: Input) => Promise<Result>,
): AsyncGenerator<Pending<Result>> {
  const track = (result: Promise<Result>): Pending<Result> => {
    const pending = { result, isDone: false }
    const settle = (): void => {
      pending.isDone = true
    }
    result.then(settle, settle)
    return pending
  }
  try {
    for await (const input of inputs) yield track(work(input))
  } catch (error) {
    yield track(Promise.reject(error))
  }
}

/** Works on up to `window` inputs at once, and gives the results in the order of the inputs. */
export async function* inOrder<Input, Result>(
  inputs: AsyncIterable<Input>,
  work: (input: Input) => Promise<Result>,
  window: number,
): AsyncGenerator<Result> {
  const queue: Pending<Result>[] = []
  for await (const pending of started(inputs, work)) {
    queue.push(pending)
    while (queue.length >= window || queue[0]?.isDone) yield await queue.splice(0, 1)[0].result
  }
  for (const { result } of queue) yield await result
}
