// One worker of a group: the long-lived task on an executor.
import { FoldraceError } from '../../../core/errors';
import { abortError } from '../../../core/native/job';
import { deliver, type Outgoing, openInbox, type PeerJob } from '../../../core/native/partitions';
import type { ReduceTask, TaskContext } from '../cluster';
import { Mesh } from './mesh';
import type { Command, Piece, ToDriver, ToWorker, WorkerPlan } from './protocol';
import { Spool, type Spooled } from './spool';
import { Wire } from './wire';

/** A command may run again after a worker is lost, so it must give the same each time. */
export type WorkerTask<Shared, Input, Result, Event = never> = (
  shared: Shared,
  input: Input,
  worker: Worker<Event>,
) => Promise<Result>;

/** A worker during one command. All workers must make the same calls of `run` and `reduce`. */
export class Worker<Event = never> {
  readonly index: number;
  readonly threads: number;
  private steps = 0;

  constructor(
    private readonly spool: Spool,
    private readonly mesh: Mesh,
    private readonly command: Command,
    context: TaskContext,
    readonly signal: AbortSignal,
    /** To the driver. Only the first worker's events are passed on. */
    readonly emit: (event: Event) => void,
  ) {
    this.index = context.index;
    this.threads = context.threads;
  }

  pieces<Facts>(): Spooled<Facts>[] {
    return this.spool.pieces as Spooled<Facts>[];
  }

  private exchange(
    read: (from: number, value: unknown) => void,
  ): (to: number, value: unknown) => void {
    if (this.signal.aborted) throw abortError(this.signal);
    const { id, peers } = this.command;
    const step = this.steps++;
    this.mesh.begin(id, step, read);
    return (to, value) => this.mesh.send(peers[to], id, step, value);
  }

  /** Runs one of the engine's jobs together with the other workers, and carries its packets. */
  run<Request, Result, Own = never>(
    job: PeerJob<Request, Result, Own>,
    request: Request,
    onEvent?: (event: Own) => void,
  ): Promise<Result> {
    const inbox = openInbox(this.index, this.command.peers.length);
    const send = this.exchange((from, packet) => deliver(inbox, from, packet as Uint8Array));
    const { signal, threads } = this;
    const route = (event: Own | Outgoing): void => {
      const { to, packet } = event as Outgoing;
      if (packet) send(to, packet);
      else onEvent?.(event as Own);
    };
    return job({ ...request, inbox }, { signal, threads, onEvent: route });
  }

  /** Merges all workers' values up a binomial tree, in order of index. Only the first gets the result. */
  async reduce<Value>(
    own: Value,
    merge: (lower: Value, higher: Value) => Value | Promise<Value>,
  ): Promise<Value | undefined> {
    const arrived = new Map<number, unknown>();
    let wake = (): void => {};
    const send = this.exchange((from, value) => {
      arrived.set(from, value);
      wake();
    });
    this.signal.addEventListener('abort', () => wake());
    let total = own;
    for (let bit = 1; bit < this.command.peers.length; bit *= 2) {
      if (this.index & bit) return void send(this.index - bit, total);
      if (this.index + bit >= this.command.peers.length) continue;
      while (!arrived.has(this.index + bit)) {
        if (this.signal.aborted) throw abortError(this.signal);
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      total = await merge(total, arrived.get(this.index + bit) as Value);
      arrived.delete(this.index + bit);
    }
    return total;
  }
}

async function obey(
  driver: Wire<ToWorker, ToDriver>,
  spool: Spool,
  mesh: Mesh,
  context: TaskContext,
): Promise<void> {
  const shares = new Map<number, object>();
  let stop = new AbortController();
  let running = Promise.resolve();

  async function perform(command: Command, { signal }: AbortController): Promise<void> {
    const { id, shared, input } = command;
    mesh.onCutOff = (message) => driver.send({ kind: 'cut-off', id, message });
    const emit = (value: unknown): void => {
      if (context.index === 0) driver.send({ kind: 'event', id, value });
    };
    try {
      const task = (await context.load(command.task)) as WorkerTask<
        unknown,
        unknown,
        unknown,
        unknown
      >;
      const worker = new Worker(spool, mesh, command, context, signal, emit);
      driver.send({ kind: 'done', id, value: await task(shares.get(shared[0]), input, worker) });
    } catch (error) {
      const { code, message } =
        error instanceof FoldraceError
          ? error
          : { code: 'INTERNAL' as const, message: String((error as Error).stack) };
      driver.send({ kind: 'failed', id, code, message });
    }
  }

  try {
    for await (const message of driver.messages()) {
      stop.abort();
      await running;
      if (message.kind === 'end') return;
      if (message.kind === 'cancel') continue;
      if (message.shared[1]) shares.set(message.shared[0], message.shared[1]);
      stop = new AbortController();
      running = perform(message, stop);
    }
  } finally {
    stop.abort();
    await running;
  }
  throw new Error('The driver closed its connection.');
}

export const serve: ReduceTask<{ workers: WorkerPlan }, Piece> = async (
  { workers },
  records,
  context,
) => {
  const spool = new Spool();
  const mesh = new Mesh(context.index, workers.secret);
  let driver: Wire<ToWorker, ToDriver> | undefined;
  try {
    await spool.fill(records);
    driver = await Wire.call<ToWorker, ToDriver>(workers.driver, workers.secret).catch((error) => {
      const { host, port } = workers.driver;
      throw new FoldraceError(
        'SPARK_ERROR',
        `An executor cannot reach this process at ${host}:${port} (${error.message}). Executors must be able to connect to spark.driver.host, and to each other, on any port.`,
      );
    });
    // The others reach this worker on the network by which it reaches the driver.
    const address = await mesh.listen(driver.socket.localAddress as string);
    driver.send({ kind: 'hello', index: context.index, address });
    await obey(driver, spool, mesh, context);
  } finally {
    driver?.socket.destroy();
    mesh.close();
    spool.close();
  }
};
