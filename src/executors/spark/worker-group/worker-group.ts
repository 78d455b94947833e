// The driver's side of a worker group.
import { randomBytes } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { FoldraceError } from '../../../core/errors';
import { abortError } from '../../../core/native/job';
import type { Cluster, Job, TaskName } from '../cluster';
import type { ToDriver, ToWorker, WorkerPlan } from './protocol';
import { type Address, Wire } from './wire';

/** How often the same workers may fail to reach each other. */
const MOST_CUT_OFFS = 20;
const RETRY_MILLISECONDS = 500;

interface Joined {
  wire: Wire<ToDriver, ToWorker>;
  address: Address;
  shares: Set<number>;
}

export interface CommandOptions<Event> {
  signal?: AbortSignal;
  onEvent?: (event: Event) => void;
}

/** When a worker is lost, Spark runs its task again, and the command that was running starts over. */
export class WorkerGroup {
  private readonly joined: (Joined | undefined)[];
  private readonly shares = new Map<object, number>();
  private replies: [index: number, reply: ToDriver][] = [];
  private failure?: unknown;
  /** Counts the workers that have joined or left. */
  private changes = 0;
  private commands = 0;
  private wake = (): void => {};

  private constructor(
    size: number,
    private readonly signal?: AbortSignal,
  ) {
    this.joined = new Array(size).fill(undefined);
  }

  /** The job's map task gets `workers` in its `shared`, and emits each `Piece` to a worker's index. */
  static async with<Result>(
    cluster: Cluster,
    job: Job,
    signal: AbortSignal | undefined,
    work: (workers: WorkerGroup) => Promise<Result>,
  ): Promise<Result> {
    const { peers: size, host, bind } = await cluster.layout(job.inputs, signal);
    const workers = new WorkerGroup(size, signal);
    const secret = randomBytes(32);
    const listener = await Wire.listen<ToDriver, ToWorker>(bind, secret, (wire) =>
      workers.attend(wire),
    );
    const plan: WorkerPlan = { size, secret, driver: { host, port: listener.port } };
    const stop = new AbortController();
    const reduce = { task: 'executors/spark/worker-group/worker#serve', partitions: size } as const;
    const stage = cluster
      .run({ ...job, shared: { ...job.shared, workers: plan }, reduce }, { signal: stop.signal })
      .then(
        () => new FoldraceError('SPARK_ERROR', 'Spark ended the job before its time.'),
        (error) => error,
      )
      .then((error) => {
        workers.failure = error;
        workers.wake();
      });
    try {
      return await work(workers);
    } finally {
      for (const worker of workers.joined) worker?.wire.send({ kind: 'end' });
      listener.close();
      // Workers that end of themselves spare Spark a cancelled job.
      const isWhole = !workers.joined.includes(undefined) && !signal?.aborted;
      const timer = setTimeout(() => stop.abort(), isWhole ? 5000 : 0);
      await stage;
      clearTimeout(timer);
    }
  }

  private async attend(wire: Wire<ToDriver, ToWorker>): Promise<void> {
    let index = -1;
    for await (const message of wire.messages()) {
      if (message.kind === 'hello') {
        index = message.index;
        this.joined[index]?.wire.socket.destroy();
        this.joined[index] = { wire, address: message.address, shares: new Set() };
        this.changes++;
      } else this.replies.push([index, message]);
      this.wake();
    }
    if (this.joined[index]?.wire !== wire) return;
    this.joined[index] = undefined;
    this.changes++;
    this.wake();
  }

  private async until(holds: () => boolean, signal?: AbortSignal): Promise<void> {
    const signals = [this.signal, signal].filter((each) => each !== undefined);
    const wake = (): void => this.wake();
    for (const each of signals) each.addEventListener('abort', wake);
    try {
      for (;;) {
        for (const each of signals) if (each.aborted) throw abortError(each);
        if (this.failure) throw this.failure;
        if (holds()) return;
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    } finally {
      for (const each of signals) each.removeEventListener('abort', wake);
    }
  }

  private start(task: TaskName, shared: object, input: unknown): number {
    const joined = this.joined as Joined[];
    const id = ++this.commands;
    const share = this.shares.get(shared) ?? this.shares.size;
    this.shares.set(shared, share);
    const peers = joined.map(({ address }) => address);
    for (const { wire, shares } of joined) {
      wire.send({
        kind: 'run',
        id,
        task,
        input,
        peers,
        shared: [share, shares.has(share) ? undefined : shared],
      });
      shares.add(share);
    }
    return id;
  }

  /** Each worker's result; or why they could not reach each other, which is empty if one was lost. */
  private async attempt<Result, Event>(
    id: number,
    { signal, onEvent }: CommandOptions<Event>,
  ): Promise<Result[] | string> {
    const { changes } = this;
    const results: Result[] = [];
    for (let done = 0; done < this.joined.length; ) {
      await this.until(() => this.replies.length > 0 || this.changes !== changes, signal);
      for (const [index, reply] of this.replies.splice(0)) {
        if (reply.kind === 'hello' || reply.id !== id) continue;
        if (reply.kind === 'cut-off') return reply.message;
        if (reply.kind === 'failed') throw new FoldraceError(reply.code, reply.message);
        if (reply.kind === 'event') onEvent?.(reply.value as Event);
        else {
          results[index] = reply.value as Result;
          done++;
        }
      }
      if (this.changes !== changes) return '';
    }
    return results;
  }

  /** Runs a `WorkerTask` on every worker, and gives their results. One command runs at a time. */
  async run<Result, Event = never>(
    task: TaskName,
    shared: object,
    input?: unknown,
    options: CommandOptions<Event> = {},
  ): Promise<Result[]> {
    for (let cutOffs = 0; ; ) {
      await this.until(() => !this.joined.includes(undefined), options.signal);
      const outcome = await this.attempt<Result, Event>(
        this.start(task, shared, input),
        options,
      ).finally(() => {
        for (const worker of this.joined) worker?.wire.send({ kind: 'cancel' });
      });
      if (typeof outcome !== 'string') return outcome;
      cutOffs = outcome ? cutOffs + 1 : 0;
      if (cutOffs > MOST_CUT_OFFS)
        throw new FoldraceError(
          'SPARK_ERROR',
          `The executors must be able to connect to each other on any port, but ${outcome}.`,
        );
      await pause(RETRY_MILLISECONDS);
    }
  }

  /** The same for a task whose result the first worker has. */
  async ask<Result, Event = never>(
    ...given: [task: TaskName, shared: object, input?: unknown, options?: CommandOptions<Event>]
  ): Promise<Result> {
    return (await this.run<Result, Event>(...given))[0];
  }
}
