// Fits optional work, such as the slow parts of a report, into the time that is left. Deadlines are by `performance.now()`.
import { FoldraceError } from '../core/errors';

/** A timing is only a rough guide to the next, so a run is planned for this share of the time left. */
const PLANNED_SHARE = 0.6;

/** The moment at which `share` of the time until `deadline` has passed. */
export function shareOfTime(deadline: number, share: number): number {
  const now = performance.now();
  return now + share * (deadline - now);
}

/** Undefined where the work did not end in time. The caller's own `signal` still makes it fail. */
export async function inTime<Result>(
  deadline: number,
  signal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result | undefined> {
  const left = Math.floor(deadline - performance.now());
  if (left <= 0) return undefined;
  const timeout = AbortSignal.timeout(Math.min(left, 2 ** 31 - 1));
  try {
    return await work(signal ? AbortSignal.any([signal, timeout]) : timeout);
  } catch (error) {
    if (error instanceof FoldraceError && error.code === 'ABORTED' && !signal?.aborted)
      return undefined;
    throw error;
  }
}

/** Times the work on the fewest rows, and does it again on as many as there is time for. */
export async function onRowsInTime<Result>(
  { fewest, most }: { fewest: number; most: number },
  deadline: number,
  signal: AbortSignal | undefined,
  work: (rows: number, signal: AbortSignal) => Promise<Result>,
): Promise<Result | undefined> {
  let result: Result | undefined;
  for (let rows = Math.min(fewest, most); ; ) {
    const started = performance.now();
    result = (await inTime(deadline, signal, (stop) => work(rows, stop))) ?? result;
    const now = performance.now();
    const affordable = Math.floor((PLANNED_SHARE * rows * (deadline - now)) / (now - started));
    if (rows === most || !(affordable >= Math.min(most, 2 * rows))) return result;
    rows = Math.min(most, affordable);
  }
}
