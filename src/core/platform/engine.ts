// The engine on Node: the addon, or else WebAssembly.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { FoldraceError } from '../errors';
import type { EngineFunctions } from './contract';
import { emitWarning } from './host';
import { loadWebAssembly, packageRoot } from './package';
import { nodeThreads } from './threads';

const firstLine = (error: unknown): string => (error as Error).message.trim().split('\n')[0];

function loadAddon(): EngineFunctions {
  // OpenMP reads this as it loads. Otherwise its threads spin for milliseconds at each end of a job.
  const policy = process.env.OMP_WAIT_POLICY;
  process.env.OMP_WAIT_POLICY ??= 'passive';
  try {
    return createRequire(join(packageRoot(), 'package.json'))('node-gyp-build')(packageRoot());
  } finally {
    if (policy === undefined) delete process.env.OMP_WAIT_POLICY;
  }
}

function fallBack(cause: unknown): EngineFunctions {
  const fault = `The native engine did not load (${firstLine(cause)})`;
  const remedy =
    'For the native engine, install foldrace beside the program. If no prebuilt binary fits this ' +
    'system, run `node node_modules/foldrace/scripts/build-addon.mjs`, which needs CMake and a C++20 compiler.';
  try {
    const engine = loadWebAssembly(nodeThreads());
    const message = `${fault}, so foldrace runs on WebAssembly, which gives the same results more slowly. ${remedy}`;
    emitWarning({ code: 'USING_WEBASSEMBLY', message });
    return engine;
  } catch (error) {
    const message = `${fault}, and nor did WebAssembly (${firstLine(error)}). ${remedy}`;
    throw new FoldraceError('ADDON_NOT_LOADED', message, { cause });
  }
}

export function loadEngine(): EngineFunctions {
  try {
    return loadAddon();
  } catch (cause) {
    return fallBack(cause);
  }
}
