// The platforms that have a prebuild. `platform`, `arch` and `libc` are Node's names, `triple` is Zig's.
import { existsSync } from 'node:fs';

const PROCESSORS = { x64: 'x86_64', arm64: 'aarch64' };

const OLDEST_GLIBC = '2.28';
const OLDEST_MACOS = '13.0';

function target(platform, arch, system, abi, libc) {
  const processor = PROCESSORS[arch];
  const name = [platform, arch, libc].filter(Boolean).join('-');
  const file = `prebuilds/${platform}-${arch}/foldrace${libc ? `.${libc}` : ''}.node`;
  return { name, platform, arch, libc, system, processor, triple: `${processor}-${abi}`, file };
}

export const TARGETS = [
  ...['x64', 'arm64'].flatMap((arch) => [
    target('linux', arch, 'Linux', `linux-gnu.${OLDEST_GLIBC}`, 'glibc'),
    target('linux', arch, 'Linux', 'linux-musl', 'musl'),
    target('darwin', arch, 'Darwin', `macos.${OLDEST_MACOS}`),
  ]),
  target('win32', 'x64', 'Windows', 'windows-gnu'),
];

export function findTarget(name) {
  const found = TARGETS.find((each) => each.name === name);
  if (found) return found;
  throw new Error(
    `Unknown platform ${name}. Expected ${TARGETS.map((each) => each.name).join(', ')}.`,
  );
}

// Alpine is told as node-gyp-build tells it.
const linuxLibc = () => (existsSync('/etc/alpine-release') ? 'musl' : 'glibc');

export const HOST = {
  platform: process.platform,
  arch: process.arch,
  libc: process.platform === 'linux' ? linuxLibc() : undefined,
};

export const isHost = (each) => Object.entries(HOST).every(([key, value]) => each[key] === value);
