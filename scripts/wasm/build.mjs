// With --optional, as before a pack, a machine without Emscripten goes on without WebAssembly.
import { compile } from './compile.mjs';

if (!compile()) {
  console.error('WebAssembly needs Emscripten on the PATH, or micromamba to fetch it.');
  if (!process.argv.includes('--optional')) process.exitCode = 1;
}
