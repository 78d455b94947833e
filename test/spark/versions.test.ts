import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const file = writeRows(scratch('rows.csv'), mixedRows('binary'));

/** Runs the command with a script in place of spark-submit. */
function errorWith(name, script) {
  mkdirSync(scratch(`${name}/bin`), { recursive: true });
  writeFileSync(scratch(`${name}/bin/spark-submit`), script, { mode: 0o755 });
  const args = ['compare', file, '--target', 'y', '--spark', 'local[1]'];
  return runCommand(args, { SPARK_HOME: scratch(name) }).stderr;
}

test('an old Python is named, before anything is imported', () => {
  const python = execFileSync('python3', ['-c', 'import sys; print(sys.executable)']);
  const script = `#!${python}import runpy, sys
sys.version_info = (3, 9, 18)
runpy.run_path(sys.argv[-3], run_name="__main__")`;
  expect(errorWith('python', script)).toMatch(/started Python 3\.9, and foldrace needs 3\.10/);
});

test('so is a Spark that answers as 3.5 does', () => {
  // A long page of usage follows the error.
  const script =
    '#!/bin/sh\necho "Error: Unrecognized option: --load-spark-defaults" >&2\nseq 2000 >&2\nexit 1';
  expect(errorWith('spark', script)).toMatch(/needs Spark 4\.0\.1 or later/);
});
