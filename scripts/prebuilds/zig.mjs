import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pythonWith } from '../python.mjs';
import { ROOT } from '../variant.mjs';

/** Installs Zig in a Python environment, unless it is there. Returns that environment's programs. */
export const crossTools = () =>
  pythonWith('cross', join(ROOT, 'scripts', 'prebuilds', 'requirements.txt'));

export function installZig() {
  const program = 'import ziglang; print(ziglang.__path__[0])';
  const folder = execFileSync(join(crossTools(), 'python'), ['-c', program], { encoding: 'utf8' });
  return join(folder.trim(), 'zig');
}
