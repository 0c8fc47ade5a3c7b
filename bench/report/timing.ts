export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]
}

/** Microseconds of this process's CPU time, which other load on the machine disturbs least. */
export async function cpuTime(task: () => unknown): Promise<number> {
  const before = process.cpuUsage()
  await task()
  const { user, system } = process.cpuUsage(before)
  return user + system
}

/** Runs the tasks in turn, round after round, and gives each one's median CPU microseconds. */
export async function compareCpuTimes<Name extends string>(
  tasks: Record<Name, () => unknown>,
  rounds = 5,
): Promise<Record<Name, number>> {
  const names = Object.keys(tasks) as Name[]
  const times = names.map((): number[] => [])
  for (let round = 0; round < rounds; round++) {
    for (const [index, name] of names.entries()) times[index].push(await cpuTime(tasks[name]))
  }
  const medians = times.map(median)
  return Object.fromEntries(names.map((name, index) => [name, medians[index]])) as Record<
    Name,
    number
  >
}
