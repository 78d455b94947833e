// Runs searches under one thread budget, time limit, checkpoint and progress count.

import { FoldraceError, type Warning } from '../core/errors';
import type { Outcome } from '../core/native/engine';
import { forEachConcurrently } from '../core/turns';
import type { Call } from './call';
import type { Checkpoint } from './checkpoint';
import { adoptEarlierFits } from './earlier-fits';
import type { Search } from './search';
import type { TimeLimit } from './time-limit';

async function openCheckpoint(
  searches: Search[],
  { options }: Call,
): Promise<Checkpoint | undefined> {
  if (options.checkpoint === undefined) return undefined;
  // Loaded here, since node:crypto would add to every start.
  const { Checkpoint } = await import('./checkpoint.js');
  const { fingerprint } = await import('./fingerprint.js');
  const expected = {
    fingerprint: await fingerprint(searches, options.signal),
    isOpen: !options.models,
  };
  return Checkpoint.open(options.checkpoint, expected, searches);
}

export async function runSearches(
  searches: Search[],
  call: Call,
  lanes: number,
  limit: TimeLimit,
): Promise<void> {
  const { options, started } = call;
  const { signal, timeLimit, onProgress } = options;
  const warn = (warning: Warning): void => {
    for (const { warnings } of searches) warnings.push(warning);
  };
  const checkpoint = await openCheckpoint(searches, call);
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
  const report = (): void => {
    if (!onProgress) return;
    const leaders = searches.length === 1 ? searches[0].board.leaders() : undefined;
    onProgress({
      done: searches.reduce((sum, { board }) => sum + board.done, 0),
      total: searches.reduce((sum, { board }) => sum + board.total(), 0),
      seconds: (performance.now() - started) / 1000,
      leader: leaders?.[0],
      leaders,
    });
  };

  try {
    report();
    // Every group gets its first candidates before any gets more.
    for (let wave = 0; searches.some(({ waves }) => wave < waves.length); wave++)
      await forEachConcurrently(searches, lanes, async (search, index) => {
        if (wave >= search.waves.length) return;
        const onOutcomes = (outcomes: Outcome[]): void => {
          // Outcomes that arrive after a stop cover only some of the candidates that share work, and
          // resuming the others alone would change their scores. Failures are not logged either:
          // the cause may be the machine, so a resumed search tries them again.
          if (!stop.signal.aborted && !outcomes.some(({ error }) => error))
            checkpoint?.append(
              index,
              search.needsPredictions
                ? outcomes
                : outcomes.map(({ predictions: _, ...rest }) => rest),
            );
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
