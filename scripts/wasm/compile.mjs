// Compiles the engine to WebAssembly, in build/wasm. Emscripten is taken from the PATH, or else
// from conda-forge with micromamba.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { installFromConda } from '../conda.mjs';
import { ROOT } from '../variant.mjs';

// conda-forge's later builds come with a Binaryen that is too old for them.
const VERSION = '3.1.58';
const PREFIX = join(ROOT, 'build', `emscripten-${VERSION}`);

const require = createRequire(import.meta.url);
const folderOf = (name) => dirname(require.resolve(name));

export const COMPILED = join(ROOT, 'build', 'wasm');

/** False where there is no Emscripten to be had. */
export function compile() {
  const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}${join(PREFIX, 'bin')}` };
  const isThere = existsSync(join(PREFIX, 'bin', 'emcmake')) || !spawnSync('emcmake').error;
  if (!isThere && !installFromConda(PREFIX, `emscripten=${VERSION}`)) return false;
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd: ROOT, env, stdio: ['ignore', 2, 2] });
  const includes = [require('emnapi').include, folderOf('node-addon-api')].join(';');
  const settings = [`-DEMNAPI=${folderOf('emnapi')}`, `-DCMAKE_JS_INC=${includes}`];
  run('emcmake', 'cmake', '-B', COMPILED, '--log-level=WARNING', ...settings);
  run('cmake', '--build', COMPILED, '--parallel', String(availableParallelism()));
  return true;
}
