// `npm run prebuilds [-- PLATFORM …]`: cross-compiles the addon with Zig, for every platform by default.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildVariant, ROOT } from '../variant.mjs';
import { portableGomp } from './gomp.mjs';
import { dropStalePrebuilds, packPrebuild } from './pack.mjs';
import { findTarget, TARGETS } from './targets.mjs';
import { installZig } from './zig.mjs';

/** CMake wants each tool as one program, without arguments. */
function writeTools(zig, { name, triple, platform, arch }) {
  const folder = join(ROOT, 'build', name, 'tools');
  mkdirSync(folder, { recursive: true });
  const flags = [
    // Unasked, Zig keeps debugging data and a frame pointer. A DLL has no symbols to strip.
    platform === 'win32' ? '-g0' : '-s',
    ...(arch === 'x64' ? ['-fomit-frame-pointer'] : []),
    // Apple's math.h takes C++20's modules for Clang's own, and then leaves float.h half read.
    ...(platform === 'darwin' ? ['-fno-cxx-modules'] : []),
  ].join(' ');
  const tools = { 'c++': `c++ -target ${triple} ${flags}`, ar: 'ar', ranlib: 'ranlib' };
  for (const [tool, command] of Object.entries(tools))
    writeFileSync(join(folder, tool), `#!/bin/sh\nexec "${zig}" ${command} "$@"\n`, {
      mode: 0o755,
    });
  return folder;
}

async function crossCompile(zig, target) {
  const gomp = target.libc === 'glibc' ? portableGomp(target.arch) : undefined;
  console.error(`Building ${target.name}, with ${gomp ? 'OpenMP' : "the engine's own threads"}.`);
  const folder = buildVariant(target.name, {
    CMAKE_TOOLCHAIN_FILE: join(ROOT, 'scripts', 'prebuilds', 'zig.cmake'),
    CMAKE_SYSTEM_NAME: target.system,
    CMAKE_SYSTEM_PROCESSOR: target.processor,
    ZIG_TOOLS: writeTools(zig, target),
    FOLDRACE_OPENMP: 'OFF',
    FOLDRACE_GOMP: gomp?.path ?? 'OFF',
  });
  const mingwLicence = target.platform === 'win32' && {
    'mingw-w64-LICENSE.txt': readFileSync(join(dirname(zig), 'lib', 'libc', 'mingw', 'COPYING')),
  };
  await packPrebuild(folder, target, { ...gomp?.files, ...mingwLicence });
}

const names = process.argv.slice(2);
const targets = names.length > 0 ? names.map(findTarget) : TARGETS;
const zig = installZig();
dropStalePrebuilds();
for (const target of targets) await crossCompile(zig, target);
