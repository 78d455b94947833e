// Runs searches under one thread budget, time limit, checkpoint and progress count.
import { FoldraceError, type Warning } from '../core/errors';
import type { Outcome } from '../core/native/engine';
import { threadBudget } from '../core/native/job';
import type { RunOptions } from '../core/options';
import type { Checkpoint, Expected, Restorable } from './checkpoint';
import type { ComparisonData } from './comparison';
import { adoptEarlierFits } from './earlier-fits';
import type { Fingerprint } from './fingerprint';
import type { CompareOptions } from './options';
import type { Allowance, Timed, TimeLimit } from './time-limit';

export interface Listener {
  signal?: AbortSignal;
  onOutcomes?: (outcomes: Outcome[]) => void;
  /** Where it is given, the first split is run alone, and then this is called. */
  afterFirstSplit?: () => void;
}

/** One table's candidates and splits, whether its rows are here or in partitions. */
export interface Searching extends Restorable, Timed {
  /** Where each wave of candidates ends. */
  readonly waves: number[];
  readonly warnings: Warning[];
  /** Runs whatever the scoreboard lacks of a wave. */
  run(wave: number, listener: Listener): Promise<void>;
  addEnsemble?(allowance: Allowance): Promise<void>;
  /** The comparison as it stands. */
  conclude(): ComparisonData;
}

/** How many jobs to run here at once. Concurrent jobs share all of the process's threads, so a lower `threads` can be kept only by running one at a time. */
export function localLanes({ threads }: RunOptions): number {
  return threads !== undefined && threads < threadBudget() ? 1 : threadBudget();
}

/** Works on a few items at once; after a failure it starts no more, and waits for the rest. */
export async function eachAtOnce<Item>(
  items: Item[],
  lanes: number,
  work: (item: Item, index: number) => Promise<void>,
): Promise<void> {
  const queue = items.entries();
  const failures: unknown[] = [];
  const lane = async (): Promise<void> => {
    for (const [index, item] of queue) {
      if (failures.length === 0) await work(item, index).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(lanes, items.length) }, lane));
  if (failures.length > 0) throw failures[0];
}

async function openCheckpoint(
  path: string,
  expected: Expected,
  searches: Searching[],
): Promise<Checkpoint> {
  // Loaded here, since node:crypto would add to every start.
  return (await import('./checkpoint.js')).Checkpoint.open(path, expected, searches);
}

export async function runSearches(
  searches: Searching[],
  fingerprint: () => Promise<Fingerprint>,
  options: CompareOptions,
  started: number,
  lanes: number,
  limit: TimeLimit,
): Promise<void> {
  const { signal, timeLimit, onProgress } = options;
  const warn = (warning: Warning): void => {
    for (const { warnings } of searches) warnings.push(warning);
  };
  const checkpoint =
    options.checkpoint === undefined
      ? undefined
      : await openCheckpoint(
          options.checkpoint,
          { fingerprint: await fingerprint(), isOpen: !options.models },
          searches,
        );
  if (checkpoint?.restored.naming === 'other-search') {
    warn({
      code: 'CHECKPOINT_OUTDATED',
      message:
        'The checkpoint is from an earlier release, which had other rows, columns or splits. Its fits stay in the file, but none could be used.',
    });
  }
  if (checkpoint?.restored.damagedLines) {
    warn({
      code: 'CHECKPOINT_DAMAGED',
      message: 'Part of the checkpoint was cut short or damaged; those fits ran again.',
    });
  }

  const stop = new AbortController();
  const abort = (): void => stop.abort(signal?.reason);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  const watch = (): void => {
    if (limit.isUp()) abort();
  };
  const timer = limit.deadline < Infinity ? setInterval(watch, limit.interval) : undefined;
  const report = (): void =>
    onProgress?.({
      done: searches.reduce((sum, { board }) => sum + board.done, 0),
      total: searches.reduce((sum, { board }) => sum + board.total(), 0),
      seconds: (performance.now() - started) / 1000,
      leader: searches.length === 1 ? searches[0].board.leader() : undefined,
    });

  try {
    report();
    // Every group gets its first candidates before any gets more.
    for (let wave = 0; searches.some(({ waves }) => wave < waves.length); wave++)
      await eachAtOnce(searches, lanes, async (search, index) => {
        if (wave >= search.waves.length) return;
        const onOutcomes = (outcomes: Outcome[]): void => {
          // Outcomes that arrive after a stop cover only some of the candidates that share work, and
          // resuming the others alone would change their scores. Failures are not logged either:
          // the cause may be the machine, so a resumed search tries them again.
          if (!stop.signal.aborted && !outcomes.some(({ error }) => error))
            checkpoint?.append(index, outcomes);
          report();
        };
        const earlier = checkpoint?.restored.earlier[index];
        const afterFirstSplit = earlier?.length
          ? () => {
              adoptEarlierFits(search.board, earlier);
              report();
            }
          : undefined;
        await search.run(wave, { signal: stop.signal, onOutcomes, afterFirstSplit });
      });
  } catch (error) {
    if (!(error instanceof FoldraceError) || error.code !== 'ABORTED') throw error;
    if (signal?.aborted) throw error;
    if (options.effort !== 'best')
      warn({
        code: 'TIME_LIMIT',
        message: `The time limit of ${timeLimit} s ended the search before every candidate had finished.`,
      });
  } finally {
    clearInterval(timer);
    signal?.removeEventListener('abort', abort);
    const failure = await checkpoint?.close();
    if (failure) warn({ code: 'CHECKPOINT_UNWRITTEN', message: failure });
  }
}
