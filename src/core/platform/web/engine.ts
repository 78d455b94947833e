// The engine of `foldrace/wasm` in a page.
import type { EngineFunctions, Threads } from '../contract';
import { loadWebAssembly } from '../wasm/engine';

const START = `const handle = foldraceWorker.serve((message) => postMessage(message));
onmessage = ({ data }) => handle(data);`;

let url: string | undefined;

/** The script is a Blob, so that no bundler has to find a second file. */
const spawn: Threads['spawn'] = (script, onMessage, onError) => {
  url ??= URL.createObjectURL(new Blob([script, '\n', START], { type: 'text/javascript' }));
  const worker = new Worker(url, { type: 'module' });
  worker.onmessage = ({ data }) => onMessage(data as never);
  worker.onerror = ({ message }) => onError(message ?? 'The worker did not start.');
  return {
    post: (message) => worker.postMessage(message),
    setBusy: () => {},
    stop: () => worker.terminate(),
  };
};

export const loadEngine = (): EngineFunctions =>
  loadWebAssembly({ count: globalThis.navigator?.hardwareConcurrency ?? 1, spawn });
