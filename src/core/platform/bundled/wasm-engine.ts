// The engine of `foldrace/wasm` on Node.
import type { EngineFunctions } from '../contract';
import { nodeThreads } from '../threads';
import { loadWebAssembly } from '../wasm/engine';

export const loadEngine = (): EngineFunctions => loadWebAssembly(nodeThreads());
