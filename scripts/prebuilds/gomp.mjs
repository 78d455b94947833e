// GCC's OpenMP runtime, which a glibc prebuild carries. It may be shipped only with its licence, so
// where either is not to be had, the prebuild uses the engine's own threads.

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installFromConda } from '../conda.mjs';
import { ROOT } from '../variant.mjs';

const GPL = '/usr/share/common-licenses/GPL-3';
const CONDA_VERSION = '16.2.0';
const CONDA_PLATFORMS = { x64: 'linux-64', arm64: 'linux-aarch64' };

function runtime(path, origin, terms) {
  const licence = [origin, ...[terms, GPL].map((each) => readFileSync(each, 'utf8'))].join('\n\n');
  return { path, files: { 'libgomp.so.1': readFileSync(path), 'libgomp-LICENSE.txt': licence } };
}

/** The one that this machine's GCC links with, on Debian or Ubuntu. */
export function hostGomp() {
  const terms = '/usr/share/doc/libgomp1/copyright';
  if (!existsSync(terms) || !existsSync(GPL)) return undefined;
  const path = execFileSync('g++', ['-print-file-name=libgomp.so.1'], { encoding: 'utf8' }).trim();
  return runtime(path, "libgomp.so.1 is from Debian's or Ubuntu's package libgomp1.", terms);
}

/** conda-forge's, which runs on older systems than Debian's does. */
export function portableGomp(arch) {
  if (!existsSync(GPL)) return undefined;
  const prefix = join(ROOT, 'build', 'gomp', `${CONDA_VERSION}-${arch}`);
  const path = join(prefix, 'lib', 'libgomp.so.1.0.0');
  const wanted = ['--platform', CONDA_PLATFORMS[arch], '--no-deps', `libgomp=${CONDA_VERSION}`];
  if (!existsSync(path) && !installFromConda(prefix, ...wanted)) return undefined;
  return runtime(
    path,
    `libgomp.so.1 is conda-forge's build from GCC ${CONDA_VERSION}, whose source is at https://gcc.gnu.org.`,
    join(prefix, 'share', 'licenses', 'gcc-libs', 'RUNTIME.LIBRARY.EXCEPTION.gomp_copy'),
  );
}
