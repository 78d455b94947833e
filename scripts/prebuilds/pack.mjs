#!/usr/bin/env node
// Puts a built addon into prebuilds/. prebuildify expects node-gyp, so it is given this very script,
// which does nothing when run, in a folder that already holds the CMake build's addon.
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import prebuildify from 'prebuildify';
import { ROOT } from '../variant.mjs';

const PREBUILDS = join(ROOT, 'prebuilds');
const STAGE = join(ROOT, 'build', 'prebuild');

const addonIn = (folder) => join(folder, 'build', 'Release', 'foldrace.node');

function sourceHash() {
  const native = readdirSync(join(ROOT, 'native'), { recursive: true })
    .filter((name) => /\.(cpp|h)$/.test(name))
    .map((name) => `native/${name.replaceAll(sep, '/')}`);
  const hash = createHash('sha256');
  for (const name of ['CMakeLists.txt', ...native.sort()])
    hash.update(`${name}\0`).update(readFileSync(join(ROOT, name)));
  return hash.digest('hex');
}

/** Prebuilds of other native sources must not be packed with these. */
export function dropStalePrebuilds() {
  const stamp = join(PREBUILDS, 'sources.sha256');
  const hash = sourceHash();
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;
  rmSync(PREBUILDS, { recursive: true, force: true });
  mkdirSync(PREBUILDS);
  writeFileSync(stamp, hash);
}

/** `beside` has the content of each file that goes with the addon, by its name. */
export async function packPrebuild(folder, { platform, arch, libc, strip = false }, beside = {}) {
  rmSync(STAGE, { recursive: true, force: true });
  mkdirSync(dirname(addonIn(STAGE)), { recursive: true });
  copyFileSync(addonIn(folder), addonIn(STAGE));
  const self = fileURLToPath(import.meta.url);
  await promisify(prebuildify)({
    name: 'foldrace',
    napi: true,
    platform,
    arch,
    libc,
    tagLibc: platform === 'linux',
    strip,
    nodeGyp: process.platform === 'win32' ? `node "${self}"` : self,
    cwd: STAGE,
    out: ROOT,
  });
  for (const [name, content] of Object.entries(beside))
    writeFileSync(join(PREBUILDS, `${platform}-${arch}`, name), content);
}
