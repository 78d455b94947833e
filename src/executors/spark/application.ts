// One Spark application: spark/driver.py at the other end of a socket.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SparkExecutor } from '../../core/executor-options';
import { ByteQueue } from './byte-queue';
import { packageFiles } from './package-files';
import { jobError, Submission } from './submit';

const GRACE_MILLISECONDS = 10_000;

export interface Reply {
  job: number;
  kind: 'task' | 'done' | 'failed';
  lengths: number[];
  task: number;
  answer: unknown;
  message: string;
}

interface Pending {
  resolve(reply: Reply): void;
  reject(error: unknown): void;
  onTask?(task: number, records: Buffer[]): void;
}

export class Application {
  /** Settles once Spark takes jobs. */
  readonly ready: Promise<unknown>;
  /** Set once it takes no more. */
  over = false;
  private readonly pending = new Map<number, Pending>();
  private readonly server = createServer();
  private submission?: Submission;
  private socket?: Socket;
  private numbers = 0;

  constructor(executor: SparkExecutor) {
    this.ready = this.start(executor).catch(async (error) => {
      await this.stop();
      throw error;
    });
  }

  /** For a job or a share. */
  nextNumber(): number {
    return ++this.numbers;
  }

  private async start(executor: SparkExecutor): Promise<unknown> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    if (this.over) return;
    const token = randomBytes(24).toString('hex');
    const folder = mkdtempSync(join(tmpdir(), 'foldrace-spark-'));
    const tidy = (): void => rmSync(folder, { recursive: true, force: true });
    try {
      this.submission = new Submission(
        executor,
        (this.server.address() as AddressInfo).port,
        folder,
        token,
      );
    } catch (error) {
      tidy();
      throw error;
    }
    const { submission } = this;
    const ended = submission.ended.then(() => {
      this.over = true;
      tidy();
      for (const { reject } of this.pending.values()) reject(submission.failure());
      throw submission.failure();
    });
    const [files] = await Promise.race([Promise.all([packageFiles(), this.accept(token)]), ended]);
    const node = executor.node === undefined ? [process.execPath, 'node'] : [executor.node];
    return this.ask(this.nextNumber(), { files, node });
  }

  /** Any local program could connect, so the driver proves itself with the token. */
  private accept(token: string): Promise<void> {
    return new Promise((resolve) => {
      this.server.on('connection', async (socket) => {
        const queue = new ByteQueue(
          socket
            .setNoDelay()
            .unref()
            .on('error', () => {}),
        );
        const shown = await queue.bytes(token.length).catch(() => undefined);
        if (!shown || !timingSafeEqual(shown, Buffer.from(token))) return void socket.destroy();
        this.server.close();
        this.socket = socket;
        resolve();
        // Should the socket fail, the driver stops, and the end of its process is reported.
        await this.listen(queue).catch(() => {});
      });
    });
  }

  private async listen(queue: ByteQueue): Promise<void> {
    for (let line = await queue.line(); line; line = await queue.line()) {
      const reply: Reply = JSON.parse(line);
      const records: Buffer[] = [];
      for (const length of reply.lengths) {
        const record = await queue.bytes(length);
        if (!record) return;
        records.push(record);
      }
      const pending = this.pending.get(reply.job);
      if (reply.kind === 'task') pending?.onTask?.(reply.task, records);
      else if (reply.kind === 'done') pending?.resolve(reply);
      else pending?.reject(jobError(reply.message));
    }
  }

  tell(message: object, blobs: Buffer[] = []): void {
    const line = `${JSON.stringify({ ...message, lengths: blobs.map(({ length }) => length) })}\n`;
    for (const part of [line, ...blobs]) if (this.socket?.writable) this.socket.write(part);
  }

  ask(job: number, message: object, blobs?: Buffer[], onTask?: Pending['onTask']): Promise<Reply> {
    return new Promise<Reply>((resolve, reject) => {
      if (this.over) return reject(this.submission?.failure());
      this.pending.set(job, { resolve, reject, onTask });
      this.tell({ ...message, job }, blobs);
    }).finally(() => this.pending.delete(job));
  }

  /** Whether it keeps the Node process alive. Once that ends, the driver sees its socket close, and stops. */
  hold(held: boolean): void {
    const { child } = this.submission ?? {};
    for (const handle of [child, child?.stdout as Socket, child?.stderr as Socket])
      handle?.[held ? 'ref' : 'unref']();
  }

  /** Settles when none of its processes is left. */
  async stop(): Promise<void> {
    const busy = this.pending.has(1) || !this.socket;
    this.over = true;
    this.server.close();
    this.socket?.destroy();
    this.hold(true);
    // While Spark is starting, the driver does not watch its socket.
    const timer = setTimeout(() => this.submission?.kill(), busy ? 0 : GRACE_MILLISECONDS);
    await this.submission?.ended;
    clearTimeout(timer);
    this.submission?.kill();
  }
}
