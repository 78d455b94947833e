// Builds the addon from the sources in the package, for a system that no prebuild fits. The build
// tools go to a temporary folder, so that no install has to carry them.
import { execSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const { env } = process;

const libcOf = (platform, given) => (platform === 'linux' ? given : undefined);
// Alpine is told as node-gyp-build tells it.
const OWN_LIBC = existsSync('/etc/alpine-release') ? 'musl' : 'glibc';
const prebuildOf = (platform, arch, libc) =>
  join(
    'prebuilds',
    `${platform}-${arch}`,
    ['foldrace', libcOf(platform, libc), 'node'].filter(Boolean).join('.'),
  );

// The loader would prefer a binary in build/ on any platform, but takes this one only on its own.
const HOST = prebuildOf(process.platform, process.arch, env.LIBC || OWN_LIBC);

const loads = () =>
  spawnSync(process.execPath, ['-e', "require('node-gyp-build')('.')"], { cwd: ROOT }).status === 0;

function build(folder) {
  const { binary, devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const tools = ['cmake-js', 'node-addon-api'].map((name) => [name, devDependencies[name]]);
  const manifest = { private: true, binary, dependencies: Object.fromEntries(tools) };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  for (const name of ['native', 'CMakeLists.txt'])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  const run = (command) => execSync(command, { cwd: folder, stdio: ['ignore', 2, 2] });
  // An outer npm passes its own settings down, such as --global and its prefix.
  run('npm install --prefix . --global=false --ignore-scripts --no-audit --no-fund');
  const toolset = process.platform === 'win32' ? ' --toolset ClangCL' : '';
  run(
    `node node_modules/cmake-js/bin/cmake-js build --parallel ${availableParallelism()}${toolset}`,
  );
  // The prebuild that does not load goes, with the OpenMP runtime beside it.
  rmSync(dirname(join(ROOT, HOST)), { recursive: true, force: true });
  cpSync(join(folder, 'build', 'Release', 'foldrace.node'), join(ROOT, HOST));
}

function buildForHost() {
  console.error(`foldrace has no prebuild that loads on this system. Building from source.`);
  const folder = mkdtempSync(join(tmpdir(), 'foldrace-build-'));
  try {
    build(folder);
    if (!loads()) throw new Error('The addon was built, but does not load.');
  } catch (error) {
    console.error(
      `${error.message}\nfoldrace needs CMake 3.18 and a C++20 compiler (GCC 12 or Clang 16), or ` +
        `later ones. Install them, and then run this again.`,
    );
    process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (loads()) console.error('The native engine loads already.');
else buildForHost();
