import { FoldraceError } from '../errors';
import type { JobControl } from '../platform/contract';
import { fromNative, nativeFunction } from './call';

export interface JobOptions<Event = never> {
  threads?: number;
  signal?: AbortSignal;
  /** If it throws, the job stops and fails with that error. */
  onEvent?: (event: Event) => void;
}

/** The threads this process may keep busy, by its affinity, CPU quota and OMP_NUM_THREADS. */
export const threadBudget = nativeFunction<[], number>('threadBudget');

export function abortError(signal: AbortSignal): FoldraceError {
  return new FoldraceError('ABORTED', 'The run was stopped.', { cause: signal.reason });
}

let running = 0;
const waiting = new Set<() => void>();

/** Jobs divide the thread budget; those beyond it wait their turn here, holding no thread. */
function takeTurn(signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.reject(abortError(signal));
  // One more than the budget, so that a short job need not wait for long ones to end.
  if (running <= threadBudget()) {
    running++;
    return Promise.resolve();
  }
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      waiting.delete(enter);
      reject(abortError(signal as AbortSignal));
    };
    const enter = (): void => {
      waiting.delete(enter);
      signal?.removeEventListener('abort', leave);
      resolve();
    };
    waiting.add(enter);
    signal?.addEventListener('abort', leave, { once: true });
  });
}

function endTurn(): void {
  const [next] = waiting;
  if (next) next();
  else running--;
}

/** An engine function that runs off the event loop (see native/binding/job.h). */
export function nativeJob<Request, Result, Event = never>(
  name: string,
): (request: Request, options?: JobOptions<Event>) => Promise<Result> {
  const start = nativeFunction<[Request, JobControl], () => void>(name);
  return async (request, { threads = threadBudget(), signal, onEvent } = {}) => {
    await takeTurn(signal);
    let cancel = (): void => {};
    try {
      if (signal?.aborted) throw abortError(signal);
      return await new Promise<Result>((resolve, reject) => {
        const listener: JobControl['listener'] = (kind, value) => {
          try {
            if (kind === 'error') throw signal?.aborted ? abortError(signal) : fromNative(value);
            if (kind === 'done') resolve(value as Result);
            else onEvent?.(value as Event);
          } catch (error) {
            onEvent = undefined;
            cancel();
            reject(error);
          }
        };
        cancel = start(request, { threads, listener });
        signal?.addEventListener('abort', cancel, { once: true });
      });
    } finally {
      signal?.removeEventListener('abort', cancel);
      endTurn();
    }
  };
}
