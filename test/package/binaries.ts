// What can be told of each prebuild without running it. One that has not been made is skipped.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isHost, TARGETS } from '../../scripts/prebuilds/targets.mjs';
import { ROOT } from '../support/files';

const output = (program, ...args) =>
  execFileSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 26 });
const found = (text, pattern) => Array.from(text.matchAll(pattern), ([, part]) => part);

function checkLinux(file, { arch, libc }) {
  const elf = output('readelf', '--file-header', '--dynamic', '--version-info', '--wide', file);
  expect(elf).toMatch(arch === 'x64' ? /Machine: .*X86-64/ : /Machine: +AArch64/);
  const libraries = found(elf, /NEEDED.*\[(.*)\]/g);
  if (libc === 'musl') return expect(libraries).toEqual(['libc.so']);

  const gomp = join(dirname(file), 'libgomp.so.1');
  const versions = elf + (existsSync(gomp) ? output('readelf', '--version-info', gomp) : '');
  const newest = (pattern) => Math.max(...found(versions, pattern).map(Number));
  expect(existsSync(gomp)).toBe(libraries.includes('libgomp.so.1'));
  const isByGcc = libraries.includes('libstdc++.so.6');
  if (isByGcc) {
    expect(newest(/GLIBC_2\.(\d+)/g)).toBe(34);
    expect(newest(/GLIBCXX_3\.4\.(\d+)/g)).toBe(29);
  } else {
    expect(newest(/GLIBC_2\.(\d+)/g)).toBeLessThanOrEqual(28);
    expect(
      libraries.filter((name) => !/^(ld-linux|lib(c|m|dl|pthread|gomp)\.)/.test(name)),
    ).toEqual([]);
  }
}

function checkWindows(file) {
  const pe = output('llvm-readobj', '--coff-imports', '--coff-exports', file);
  expect(pe).toContain('Format: COFF-x86-64');
  expect(pe).toContain('Name: napi_register_module_v1');
  const libraries = found(pe, /Import \{\s+Name: (\S+)/g);
  expect(libraries).toContain('KERNEL32.dll');
  expect(libraries.filter((name) => !/^(KERNEL32|ntdll|api-ms-win-)/.test(name))).toEqual([]);
}

/** An ad hoc signature is a SHA-256 of each page before it. The layout is that of xnu's cs_blobs.h. */
function checkSignature(bytes, start) {
  expect(bytes.readUInt32BE(start)).toBe(0xfade0cc0);
  const directory = bytes.subarray(start + bytes.readUInt32BE(start + 16));
  const [magic, hashes, pages, length] = [0, 16, 28, 32].map((at) => directory.readUInt32BE(at));
  const pageSize = 2 ** directory[39];
  expect([magic, length, pages]).toEqual([0xfade0c02, start, Math.ceil(start / pageSize)]);
  const digests = Array.from({ length: pages }, (_, page) =>
    createHash('sha256')
      .update(bytes.subarray(page * pageSize, Math.min(start, (page + 1) * pageSize)))
      .digest(),
  );
  expect(directory.subarray(hashes, hashes + 32 * pages).equals(Buffer.concat(digests))).toBe(true);
}

function checkMac(file, { arch }) {
  const headers = output('llvm-objdump', '--macho', '--private-headers', file);
  expect(headers).toMatch(
    new RegExp(`MH_MAGIC_64 +${arch === 'x64' ? 'X86_64' : 'ARM64'} .* DYLIB`),
  );
  expect(headers).toMatch(/minos 13\.0\n/);
  expect(found(headers, /LC_LOAD_DYLIB\n.*\n +name (\S+)/g)).toEqual([
    '/usr/lib/libSystem.B.dylib',
  ]);
  expect(output('llvm-objdump', '--macho', '--exports-trie', file)).toContain(
    '_napi_register_module_v1',
  );
  // The linker leaves whatever it cannot find to the host, which must only be N-API.
  const binds = output('llvm-objdump', '--macho', '--bind', '--lazy-bind', file);
  const fromHost = found(binds, /flat-namespace +(\S+)/g);
  expect(fromHost).toContain('_napi_create_function');
  expect(fromHost.filter((name) => !/^_(napi|node_api)_/.test(name))).toEqual([]);
  // dyld may take a weak symbol from the system's libc++, whose locales are not the addon's.
  const weak = output('llvm-objdump', '--macho', '--weak-bind', file);
  expect(found(weak, /(\S*St3__1\S*(?:stream|buf|locale)\S*)/g)).toEqual([]);
  // Only Apple's own processors refuse code without a signature.
  if (arch === 'arm64')
    checkSignature(
      readFileSync(file),
      Number(/LC_CODE_SIGNATURE\n.*\n +dataoff (\d+)/.exec(headers)[1]),
    );
}

const CHECKS = { linux: checkLinux, win32: checkWindows, darwin: checkMac };

export function testBinaries(installed) {
  describe.each(TARGETS)('$name', (target) => {
    test.runIf(existsSync(join(ROOT, target.file)) || isHost(target))(
      'has the right format, and needs only its system',
      () => {
        CHECKS[target.platform](join(installed, target.file), target);
      },
    );
  });
}
