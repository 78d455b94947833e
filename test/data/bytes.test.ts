import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadFrame } from '../../src/data/load';
import { readBatches } from '../support/batches';
import { scratchFolder } from '../support/files';
import { cells, failure } from './helpers';

const path = scratchFolder();
const FILE = path('table');
const TEXT = 'item,n\ncafé €,1\ntea,2\n';
const TABLE = { item: ['café €', 'tea'], n: [1, 2] };
const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');

async function load(bytes, options = {}) {
  writeFileSync(FILE, bytes);
  return cells(await loadFrame(FILE, options));
}

test.each([
  ['UTF-8 with a BOM', `\ufeff"item"${TEXT.slice(4)}`],
  ['UTF-8 with a BOM, above sep=', `\ufeffsep=,\n${TEXT}`],
  ['JSON with a BOM', `\ufeff${JSON.stringify(TABLE)}`],
  ['UTF-16 LE with a BOM', utf16(`\ufeff${TEXT}`)],
  ['UTF-16 BE with a BOM', utf16(`\ufeff${TEXT}`).swap16()],
  ['gzip of UTF-8 with a BOM', gzipSync(`\ufeff${TEXT}`)],
  ['gzip of UTF-16', gzipSync(utf16(`\ufeff${TEXT}`))],
  [
    'gzip in two members',
    Buffer.concat([TEXT.slice(0, 9), TEXT.slice(9)].map((part) => gzipSync(part))),
  ],
])('%s gives the same table', async (_, bytes) => {
  expect(await load(bytes)).toEqual(TABLE);
});

const ASKS_FOR_ENCODING = failure('PARSE_ERROR', /`encoding` option/);

test.each([
  ['utf-16le', utf16(TEXT), TABLE],
  ['utf-16be', utf16(TEXT).swap16(), TABLE],
  ['windows-1252', latin1(TEXT.replace('€', '\x80')), TABLE],
  ['windows-1252', latin1('Gr\xf6\xdfe,n\n1,2\n'), { Größe: [1], n: [2] }],
  ['windows-1252', latin1('a;n\n5 \x80;1\n6 \x80;2\n'), { a: [5, 6], n: [1, 2] }],
  ['windows-1252', latin1('a;n\n5;1\n6 \x80;2\n7;3\n'), { a: [5, 6, 7], n: [1, 2, 3] }],
  ['windows-1252', latin1('[{"a":"\x93\xe9\x94"}]'), { a: ['“é”'] }],
  ['latin2', latin1('a,n\n\xb1,1\n'), { a: ['ą'], n: [1] }],
  ['windows-1251', latin1('a,n\n\xcc\xee\xf1\xea\xe2\xe0,1\n'), { a: ['Москва'], n: [1] }],
  ['gbk', latin1('a,n\n\xb1\xb1\xbe\xa9,1\n'), { a: ['北京'], n: [1] }],
  ['shift_jis', latin1('a,n\n\x83J\x83\x81\x83I,1\n'), { a: ['カメオ'], n: [1] }],
])('%s asks for `encoding`, and is read with it (%#)', async (encoding, bytes, table) => {
  await expect(load(bytes)).rejects.toMatchObject(ASKS_FOR_ENCODING);
  expect(await load(bytes, { encoding })).toEqual(table);
});

test('a byte that is not UTF-8 is found however late it shows', async () => {
  const bytes = latin1(`item,n\n${'plain tea,1\n'.repeat(100000)}\x80\xe9,2\n`);
  await expect(load(bytes)).rejects.toThrow(/line 100002: expected UTF-8.*`encoding`/);
  const lastItem = async (options) => {
    let last;
    for await (last of readBatches(FILE, { types: { item: 'text', n: 'number' }, ...options }));
    return cells(last).item.at(-1);
  };
  await expect(lastItem({})).rejects.toMatchObject(ASKS_FOR_ENCODING);
  expect(await lastItem({ encoding: 'windows-1252' })).toBe('€é');
});

test('a byte order mark counts before `encoding`', async () => {
  expect(await load(`\ufeff${TEXT}`, { encoding: 'windows-1252' })).toEqual(TABLE);
});

test('gzip that is cut short is an error', async () => {
  await expect(load(gzipSync(TEXT).subarray(0, -5))).rejects.toMatchObject(
    failure('PARSE_ERROR', /cut short/),
  );
});

test('a gzip bomb is refused', async () => {
  const member = gzipSync(Buffer.alloc(4 << 20, `${'a'.repeat(61)},2\n`));
  await expect(load(Buffer.concat(Array(1000).fill(member)))).rejects.toMatchObject(
    failure('LIMIT_EXCEEDED', /512 MiB/),
  );
}, 30000);

test.skipIf(process.platform === 'win32').each(['- < "$2"', '<(cat "$2")'])(
  '%s is read, and leaves no copy',
  (operand) => {
    writeFileSync(FILE, gzipSync(TEXT));
    const TMPDIR = path('temporary');
    mkdirSync(TMPDIR, { recursive: true });
    const script = `require('./dist').readTable(process.argv[1]).then((t) => console.log(t.get(0).item))`;
    const { stdout } = spawnSync(
      'bash',
      ['-c', `"$0" -e "$1" -- ${operand}`, process.execPath, script, FILE],
      { encoding: 'utf8', env: { ...process.env, TMPDIR } },
    );
    expect(stdout).toBe('café €\n');
    expect(readdirSync(TMPDIR)).toEqual([]);
  },
);
