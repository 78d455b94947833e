import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT, runNode, scratchFolder } from '../support/files';

const scratch = scratchFolder();
const other = process.arch === 'arm64' ? 'x64' : 'arm64';

/** Runs the install script in a package with these prebuilds, and no tools to build with. */
function install(name, prebuilds, env) {
  cpSync(`${ROOT}/scripts/install.mjs`, scratch(`${name}/scripts/install.mjs`));
  for (const path of prebuilds) {
    mkdirSync(scratch(`${name}/prebuilds/${path.split('/')[0]}`), { recursive: true });
    writeFileSync(scratch(`${name}/prebuilds/${path}`), '');
  }
  return runNode([scratch(`${name}/scripts/install.mjs`)], { PATH: '', ...env });
}

test.each([
  ['arch', `linux-${other}/foldrace.glibc.node`, { platform: 'linux', arch: other, libc: 'glibc' }],
  ['cpu', `darwin-${other}/foldrace.node`, { os: 'darwin', cpu: other }],
])('an install with --%s for another platform builds nothing', (name, prebuild, flags) => {
  const env = Object.fromEntries(
    Object.entries(flags).map(([flag, value]) => [`npm_config_${flag}`, value]),
  );
  expect(install(name, [prebuild], env)).toMatchObject({ status: 0, stderr: '' });
  expect(existsSync(scratch(`${name}/build`))).toBe(false);
});

test('an install for a platform without a prebuild says so', () => {
  const { status, stderr } = install('none', [], { npm_config_arch: 'riscv64' });
  expect(status).toBe(1);
  expect(stderr).toMatch(/for another platform, and foldrace has no .*riscv64/);
});
