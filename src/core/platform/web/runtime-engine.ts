// The engine of `foldrace/runtime`. It only predicts, on the calling thread.
import { compiledModule } from 'foldrace:module';
import type { EngineFunctions } from '../contract';
import { instantiate } from '../wasm/instance';

export const loadEngine = (): EngineFunctions => instantiate(compiledModule());
