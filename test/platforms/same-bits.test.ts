import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/files';
import { record, TRAININGS } from './trainings.mjs';

const folders = [scratchFolder()(''), join(process.env.FOLDRACE_TEST_FOLDER, 'expected')];

test.each(TRAININGS)("$name has the bits that the machine's own build gave", async (training) => {
  await record(training, folders[0]);
  const read = (extension, encoding) =>
    folders.map((folder) => readFileSync(join(folder, `${training.name}.${extension}`), encoding));
  const [scores, expectedScores] = read('json', 'utf8');
  expect(scores).toBe(expectedScores);
  const [model, expectedModel] = read('foldrace');
  expect(model.equals(expectedModel)).toBe(true);
});
