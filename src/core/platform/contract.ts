// What the engine is to the rest of foldrace, whether it is the addon or WebAssembly.

export type EngineFunctions = Record<string, (...args: unknown[]) => unknown>;

/** A job is a function of a request and this. It returns a function that cancels it. */
export interface JobControl {
  threads: number;
  listener: (kind: 'event' | 'done' | 'error', value: unknown) => void;
}

export interface WorkerThread {
  post(message: unknown): void;
  /** Whether the process is to wait for it. */
  setBusy(isBusy: boolean): void;
  stop(): void;
}

/** How WebAssembly gets more threads. */
export interface Threads {
  count: number;
  /** Starts a worker on a script that defines `foldraceWorker.serve`. */
  spawn(
    script: string,
    onMessage: (message: never) => void,
    onError: (message: string) => void,
  ): WorkerThread;
}
