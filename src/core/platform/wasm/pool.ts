// Workers, each with its own instance of the engine. They need no shared memory, and so no special headers.
import script from 'foldrace:worker';
import type { EngineFunctions, Threads, WorkerThread } from '../contract';
import { emitWarning, nextTurn } from '../host';
import { type Reply, runTask, type Task } from './tasks';

/** WebAssembly's memory never shrinks, so a worker that has nothing to do is ended. */
const IDLE_MILLISECONDS = 2000;

interface Slot {
  thread: WorkerThread;
  onReply: (reply: Reply) => void;
  retirement?: ReturnType<typeof setTimeout>;
}

export class Pool {
  private readonly idle = new Set<Slot>();
  private isRefused = false;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly threads: Threads,
    private readonly own: EngineFunctions,
  ) {}

  /** Where no worker can start, the task runs on the calling thread. Aborting ends its worker. */
  async run(task: Task, signal: AbortSignal, onEvent: (event: unknown) => void): Promise<unknown> {
    const slot = await this.take();
    const abort = (): void => slot?.onReply({ kind: 'error', value: signal.reason });
    try {
      signal.throwIfAborted();
      const result = await new Promise((resolve, reject) => {
        const onReply = ({ kind, value }: Reply): void =>
          (kind === 'event' ? onEvent : kind === 'done' ? resolve : reject)(value);
        if (!slot) return runTask(this.own, task, onReply);
        slot.onReply = onReply;
        signal.addEventListener('abort', abort);
        slot.thread.post(task);
      });
      if (slot) this.rest(slot);
      return result;
    } catch (error) {
      if (slot) slot.onReply = () => {};
      slot?.thread.stop();
      throw error;
    } finally {
      signal.removeEventListener('abort', abort);
    }
  }

  private async take(): Promise<Slot | undefined> {
    const [slot] = this.idle;
    if (slot) {
      this.idle.delete(slot);
      clearTimeout(slot.retirement);
      slot.thread.setBusy(true);
      return slot;
    }
    if (this.isRefused) return nextTurn().then(() => undefined);
    return this.start().catch(({ message }) => {
      const text = `No worker could start (${message}), so long work runs on this thread. In a page, allow \`worker-src blob:\`.`;
      if (!this.isRefused) emitWarning({ code: 'NO_WORKERS', message: text });
      this.isRefused = true;
      return undefined;
    });
  }

  private start(): Promise<Slot> {
    return new Promise((resolve, reject) => {
      const slot: Slot = {
        onReply: ({ kind, value }) => (kind === 'ready' ? resolve(slot) : reject(value)),
        thread: this.threads.spawn(
          script,
          (reply: Reply) => slot.onReply(reply),
          (message) => slot.onReply({ kind: 'error', value: { message } }),
        ),
      };
      slot.thread.post(this.module);
    });
  }

  private rest(slot: Slot): void {
    this.idle.add(slot);
    slot.thread.setBusy(false);
    slot.retirement = setTimeout(() => {
      this.idle.delete(slot);
      slot.thread.stop();
    }, IDLE_MILLISECONDS);
    slot.retirement.unref?.();
  }
}
