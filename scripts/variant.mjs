// Builds of the addon beside the usual one, each in a folder of its own under build/.
import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

const SETTINGS = {
  sanitized: { FOLDRACE_SANITIZE: 'ON' },
  'sanitized-quick': { FOLDRACE_SANITIZE: 'QUICK' },
  'plain-threads': { FOLDRACE_OPENMP: 'OFF' },
  fuzz: {
    FOLDRACE_FUZZ: 'ON',
    FOLDRACE_OPENMP: 'OFF',
    CMAKE_CXX_COMPILER: process.env.CLANG ?? 'clang++',
  },
};

/** Returns a folder that node-gyp-build searches in place of the package, if FOLDRACE_PREBUILD names it. */
export function buildVariant(name, settings = SETTINGS[name]) {
  const folder = join(ROOT, 'build', name);
  execFileSync(
    process.execPath,
    [
      join(ROOT, 'node_modules', 'cmake-js', 'bin', 'cmake-js'),
      ...['build', '--log-level', 'warn', '--out', join(folder, 'build')],
      ...['--parallel', String(availableParallelism())],
      ...(process.platform === 'win32' ? ['--toolset', 'ClangCL'] : []),
      ...Object.entries(settings).map(([key, value]) => `--CD${key}=${value}`),
    ],
    { cwd: ROOT, stdio: ['ignore', 2, 2] },
  );
  return folder;
}
