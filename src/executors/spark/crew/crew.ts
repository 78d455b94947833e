// The driver's side of a crew.
import { randomBytes } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { FoldraceError } from '../../../core/errors';
import { abortError } from '../../../core/native/job';
import type { Cluster, Job, TaskName } from '../cluster';
import type { CrewPlan, ToDriver, ToMember } from './protocol';
import { type Address, Wire } from './wire';

/** How often the same members may fail to reach each other. */
const MOST_CUT_OFFS = 20;
const RETRY_MILLISECONDS = 500;

interface Joined {
  wire: Wire<ToDriver, ToMember>;
  address: Address;
  shares: Set<number>;
}

export interface CommandOptions<Event> {
  signal?: AbortSignal;
  onEvent?: (event: Event) => void;
}

/** When a member is lost, Spark runs its task again, and the command that was running starts over. */
export class Crew {
  private readonly members: (Joined | undefined)[];
  private readonly shares = new Map<object, number>();
  private replies: [rank: number, reply: ToDriver][] = [];
  private failure?: unknown;
  /** Counts the members that have joined or left. */
  private changes = 0;
  private commands = 0;
  private wake = (): void => {};

  private constructor(
    size: number,
    private readonly signal?: AbortSignal,
  ) {
    this.members = new Array(size).fill(undefined);
  }

  /** The job's map task gets `crew` in its `shared`, and emits each `Piece` to a member's rank. */
  static async with<Result>(
    cluster: Cluster,
    job: Job,
    signal: AbortSignal | undefined,
    work: (crew: Crew) => Promise<Result>,
  ): Promise<Result> {
    const { peers: size, host, bind } = await cluster.layout(job.inputs, signal);
    const crew = new Crew(size, signal);
    const secret = randomBytes(32);
    const listener = await Wire.listen<ToDriver, ToMember>(bind, secret, (wire) =>
      crew.attend(wire),
    );
    const plan: CrewPlan = { size, secret, driver: { host, port: listener.port } };
    const stop = new AbortController();
    const reduce = { task: 'executors/spark/crew/member#serve', partitions: size } as const;
    const stage = cluster
      .run({ ...job, shared: { ...job.shared, crew: plan }, reduce }, { signal: stop.signal })
      .then(
        () => new FoldraceError('SPARK_ERROR', 'Spark ended the job before its time.'),
        (error) => error,
      )
      .then((error) => {
        crew.failure = error;
        crew.wake();
      });
    try {
      return await work(crew);
    } finally {
      for (const member of crew.members) member?.wire.send({ kind: 'end' });
      listener.close();
      // Members that end of themselves spare Spark a cancelled job.
      const isWhole = !crew.members.includes(undefined) && !signal?.aborted;
      const timer = setTimeout(() => stop.abort(), isWhole ? 5000 : 0);
      await stage;
      clearTimeout(timer);
    }
  }

  private async attend(wire: Wire<ToDriver, ToMember>): Promise<void> {
    let rank = -1;
    for await (const message of wire.messages()) {
      if (message.kind === 'hello') {
        rank = message.rank;
        this.members[rank]?.wire.socket.destroy();
        this.members[rank] = { wire, address: message.address, shares: new Set() };
        this.changes++;
      } else this.replies.push([rank, message]);
      this.wake();
    }
    if (this.members[rank]?.wire !== wire) return;
    this.members[rank] = undefined;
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
    const members = this.members as Joined[];
    const id = ++this.commands;
    const share = this.shares.get(shared) ?? this.shares.size;
    this.shares.set(shared, share);
    const peers = members.map(({ address }) => address);
    for (const { wire, shares } of members) {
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

  /** Each member's result; or why they could not reach each other, which is empty if one was lost. */
  private async attempt<Result, Event>(
    id: number,
    { signal, onEvent }: CommandOptions<Event>,
  ): Promise<Result[] | string> {
    const { changes } = this;
    const results: Result[] = [];
    for (let done = 0; done < this.members.length; ) {
      await this.until(() => this.replies.length > 0 || this.changes !== changes, signal);
      for (const [rank, reply] of this.replies.splice(0)) {
        if (reply.kind === 'hello' || reply.id !== id) continue;
        if (reply.kind === 'cut-off') return reply.message;
        if (reply.kind === 'failed') throw new FoldraceError(reply.code, reply.message);
        if (reply.kind === 'event') onEvent?.(reply.value as Event);
        else {
          results[rank] = reply.value as Result;
          done++;
        }
      }
      if (this.changes !== changes) return '';
    }
    return results;
  }

  /** Runs a `CrewTask` on every member, and gives their results. One command runs at a time. */
  async run<Result, Event = never>(
    task: TaskName,
    shared: object,
    input?: unknown,
    options: CommandOptions<Event> = {},
  ): Promise<Result[]> {
    for (let cutOffs = 0; ; ) {
      await this.until(() => !this.members.includes(undefined), options.signal);
      const outcome = await this.attempt<Result, Event>(
        this.start(task, shared, input),
        options,
      ).finally(() => {
        for (const member of this.members) member?.wire.send({ kind: 'cancel' });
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

  /** The same for a task whose result the first member has. */
  async ask<Result, Event = never>(
    ...given: [task: TaskName, shared: object, input?: unknown, options?: CommandOptions<Event>]
  ): Promise<Result> {
    return (await this.run<Result, Event>(...given))[0];
  }
}
