import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const ROOT = join(__dirname, '..', '..');
export const MAIN = join(ROOT, 'dist', 'cli', 'main.js');

/** The folder of public data sets; tests that need it are skipped without it. */
export const DATA = process.env.FOLDRACE_DATA;
/** CI sets this to leave out the slowest work, which docs/testing.md lists. */
export const QUICK = !!process.env.FOLDRACE_QUICK;
export const dataFile = (name) => join(DATA, name);

export const fixture = (name) =>
  JSON.parse(readFileSync(join(ROOT, 'test', 'fixtures', name), 'utf8'));

/** A folder that lasts as long as the test file. Returns the path of a name in it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'foldrace-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name) => join(folder, name);
}

/** For plain cells only: nothing is quoted. */
export function writeRows(path, rows) {
  writeFileSync(path, `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`);
  return path;
}

export function runNode(args, env = {}) {
  return spawnSync(process.execPath, args, {
    cwd: ROOT,
    encoding: 'utf8',
    env: { ...process.env, ...env },
    maxBuffer: 1 << 28,
  });
}

export const runCommand = (args, env = {}) => runNode([MAIN, ...args], env);

export const runTsc = (args) =>
  runNode([join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc'), ...args]);
