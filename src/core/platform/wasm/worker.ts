import type { EngineFunctions } from '../contract';
import { instantiate } from './instance';
import { type Reply, runTask, type Task } from './tasks';

/** What handles a worker's messages. The first is the compiled module, and the others are tasks. */
export function serve(reply: (reply: Reply) => void): (message: WebAssembly.Module | Task) => void {
  let engine: EngineFunctions | undefined;
  return (message) => {
    if (engine) return runTask(engine, message as Task, reply);
    engine = instantiate(message as WebAssembly.Module);
    reply({ kind: 'ready' });
  };
}
