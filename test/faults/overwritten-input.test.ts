import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit } from '../../src';
import { failure } from '../support/expect';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const rows = mixedRows('binary', 60);
const lost = failure('INVALID_OPTION', /holds .*a\.csv, which would be lost/);

test('an output may not hold a file that a pattern or a link leads to', async () => {
  for (const name of ['years/2024', 'links']) mkdirSync(scratch(name), { recursive: true });
  const part = writeRows(scratch('years/2024/a.csv'), rows);
  symlinkSync(part, scratch('links/a.csv'));
  const model = await fit(rows, { target: 'y', model: 'lda' });
  const options = { partitionBy: 'prediction', overwrite: true };
  for (const input of ['years/20*', 'links'])
    await expect(
      model.predictFile(scratch(input), scratch('years/2024'), options),
    ).rejects.toMatchObject(lost);
  await expect(model.predictFile(scratch('years/*/*.csv'), part)).rejects.toMatchObject(lost);
  expect(existsSync(part)).toBe(true);
});

test('nor may a file URL hold the model', async () => {
  mkdirSync(scratch('models'));
  await (await fit(rows, { target: 'y', model: 'lda' })).save(scratch('models/m'));
  const input = writeRows(scratch('rows.csv'), rows);
  const flags = ['--out', `file://${scratch('models')}`, '--overwrite', '--spark', 'local[1]'];
  expect(runCommand(['predict', scratch('models/m'), input, ...flags]).stderr).toMatch(
    /would be lost/,
  );
});
