// Calls with the same executor share one application, which stays a while for the next call.
import { deserialize, serialize } from 'node:v8';
import { FoldraceError } from '../../core/errors';
import type { SparkExecutor } from '../../core/executor-options';
import { abortError } from '../../core/native/job';
import { Application } from './application';
import type {
  Cluster,
  Job,
  Layout,
  OpenedTable,
  RunJobOptions,
  SparkTable,
  Survey,
  WriteJob,
} from './cluster';

const IDLE_MILLISECONDS = 30_000;

interface Shared {
  application: Application;
  users: number;
  idle?: NodeJS.Timeout;
}

const applications = new Map<string, Shared>();

function unlessAborted<Result>(work: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(abortError(signal as AbortSignal));
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

function toBytes(value: unknown): Buffer {
  try {
    return serialize(value);
  } catch (cause) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      'The table is too large to send to each executor. Write it as a folder of parts, and give that.',
      { cause },
    );
  }
}

class Lease implements Cluster {
  private readonly shares = new Map<object, number>();
  private readonly application: Application;

  constructor(private readonly shared: Shared) {
    this.application = shared.application;
    shared.users++;
    clearTimeout(shared.idle);
    this.application.hold(true);
  }

  async slots(): Promise<number> {
    return Math.max(1, await this.ask<number>({ kind: 'slots' }));
  }

  private async ask<Answer>(message: object, signal?: AbortSignal): Promise<Answer> {
    const job = this.application.nextNumber();
    try {
      return (await unlessAborted(this.application.ask(job, message), signal)).answer as Answer;
    } finally {
      this.application.tell({ kind: 'cancel', job });
    }
  }

  layout(inputs: Job['inputs'], signal?: AbortSignal): Promise<Layout> {
    return this.ask(
      { kind: 'layout', inputs: Array.isArray(inputs) ? inputs.length : inputs.table },
      signal,
    );
  }

  survey(table: SparkTable, signal?: AbortSignal): Promise<Survey> {
    return this.ask({ kind: 'survey', ...table }, signal);
  }

  open(table: SparkTable, signal?: AbortSignal): Promise<OpenedTable> {
    return this.ask({ kind: 'open', table }, signal);
  }

  private share(value: object): number {
    let share = this.shares.get(value);
    if (share === undefined) {
      share = this.application.nextNumber();
      this.application.tell({ kind: 'share', share }, [toBytes(value)]);
      this.shares.set(value, share);
    }
    return share;
  }

  async run<Result>(
    { shared, inputs, map, reduce, ...rest }: Job | WriteJob,
    { signal, onTask }: RunJobOptions<Result> = {},
  ): Promise<Result[]> {
    const isListed = Array.isArray(inputs);
    if (isListed && inputs.length === 0) return [];
    if (signal?.aborted) throw abortError(signal);
    const { application } = this;
    const job = application.nextNumber();
    const stages = {
      map: `${isListed ? 'map' : 'arrow'} ${map}`,
      ...(!isListed && { inputs, ...rest }),
      ...(reduce && { reduce: `reduce ${reduce.task}`, partitions: reduce.partitions }),
    };
    const results: Result[][] = [];
    let running = true;
    const work = new Promise((resolve, reject) => {
      const receive = (task: number, records: Buffer[]): void => {
        // A task that was retried may report twice.
        if (!running || results[task]) return;
        try {
          results[task] = records.map((record) => deserialize(record));
          onTask?.(results[task], task);
        } catch (error) {
          reject(error);
        }
      };
      application
        .ask(
          job,
          { kind: 'run', share: this.share(shared), ...stages },
          isListed ? inputs.map(toBytes) : [],
          receive,
        )
        .then(resolve, reject);
    });
    try {
      await unlessAborted(work, signal);
    } finally {
      running = false;
      application.tell({ kind: 'cancel', job });
    }
    const tasks = reduce?.partitions ?? (isListed ? inputs.length : undefined);
    if (tasks === undefined || results.filter(Boolean).length === tasks)
      return results.flat() as Result[];
    throw new FoldraceError(
      'SPARK_ERROR',
      'Spark ended a job without the results of all of its tasks.',
    );
  }

  /** With `now`, the last user stops the application at once. */
  async end(now = false): Promise<void> {
    const { shared, application } = this;
    for (const share of this.shares.values()) application.tell({ kind: 'release', share });
    if (--shared.users > 0) return;
    if (now) return application.stop();
    application.hold(false);
    shared.idle = setTimeout(() => application.stop(), IDLE_MILLISECONDS).unref();
  }
}

export async function lease(executor: SparkExecutor, signal?: AbortSignal): Promise<Lease> {
  const { master, node, conf = {} } = executor;
  const key = JSON.stringify([master, node, Object.entries(conf).sort()]);
  let shared = applications.get(key);
  if (!shared || shared.application.over) {
    shared = { application: new Application(executor), users: 0 };
    applications.set(key, shared);
  }
  const taken = new Lease(shared);
  try {
    await unlessAborted(shared.application.ready, signal);
    return taken;
  } catch (error) {
    await taken.end(true);
    throw error;
  }
}

/** Stops every application that no call is using, and settles when their processes are gone. */
export async function stopIdleApplications(): Promise<void> {
  const idle = [...applications.values()].filter(({ users }) => users === 0);
  await Promise.all(idle.map(({ application }) => application.stop()));
}
