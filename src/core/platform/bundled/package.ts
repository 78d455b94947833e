import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { VERSION } from '../../version';

export { loadWebAssembly } from '../wasm/engine';

/** The program's own bundle may have either format, and the package may be installed beside it or not. */
export function packageRoot(): string {
  const find = createRequire(typeof __filename === 'string' ? __filename : import.meta.url);
  const manifest = find.resolve('foldrace/package.json');
  if (find(manifest).version !== VERSION) throw new Error(`${manifest} is of another version.`);
  return dirname(manifest);
}
