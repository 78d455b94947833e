import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Threads } from './contract';

const START = `const port = require('node:worker_threads').parentPort;
port.on('message', foldraceWorker.serve((message) => port.postMessage(message)));`;

export const nodeThreads = (): Threads => ({
  count: availableParallelism(),
  spawn(script, onMessage, onError) {
    // The host's flags, such as --input-type, would change how the script is read.
    const worker = new Worker(`${script}\n${START}`, { eval: true, execArgv: [] });
    worker.on('message', (message) => onMessage(message as never));
    worker.on('error', ({ message }) => onError(message));
    return {
      post: (message) => worker.postMessage(message),
      setBusy: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  },
});
