import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadModel } from '../../src';
import { failure } from '../support/expect';
import { fixture, QUICK, ROOT } from '../support/files';
import { LEARNER_TASKS } from '../support/learners';
import { reseal } from './support';

const { rows: sharedRows, files } = fixture('saved/predictions.json');
const bytesOf = (name) => readFileSync(join(ROOT, 'test', 'fixtures', 'saved', name));
const refusal = (bytes, pattern) =>
  expect(loadModel(bytes)).rejects.toMatchObject(failure('INVALID_MODEL', pattern));
const sample = () => bytesOf('v1-logistic-binary.foldrace');

test('every learner has a kept file', () => {
  for (const { model, task } of LEARNER_TASKS)
    expect(Object.keys(files)).toContainEqual(expect.stringContaining(`-${model}-${task}.`));
});

describe.each(Object.keys(files))('%s', (name) => {
  const rows = files[name].rows ?? sharedRows;

  test('predicts what it did when it was saved', async () => {
    const model = await loadModel(bytesOf(name));
    expect(await model.predict(rows)).toEqual(files[name].predictions);
    if (model.classes)
      expect([...(await model.predictProba(rows)).values]).toEqual(files[name].probabilities);
  });

  // Earlier formats go through the same checks, and have fewer fields.
  test.skipIf(!name.startsWith('v3-'))(
    'altered or cut under a correct checksum, is refused or predicts soundly',
    async () => {
      const whole = bytesOf(name);
      const unsound = [];
      const attempt = async (bytes) => {
        try {
          const model = await loadModel(reseal(bytes));
          const { prediction, probabilities } = model.predictRow(rows[0]);
          if ([prediction, ...probabilities].some(Number.isNaN)) unsound.push('NaN');
        } catch (error) {
          if (error.code !== 'INVALID_MODEL') unsound.push(error);
        }
      };
      // A large file is mostly weights, so CI samples it. The step reaches every byte of a number.
      const step = QUICK ? 1 + 10 * Math.floor(whole.length / 10_000) : 1;
      for (let at = 24 + whole.readUInt32LE(20); at < whole.length - 32; at += step) {
        const altered = Buffer.from(whole);
        altered[at] = [0xff, 0x7f, altered[at] + 1, 0, altered[at] ^ 0x40][at % 5];
        await attempt(altered);
        if (at % 16 === 0)
          await refusal(reseal(Buffer.from(whole.subarray(0, at + 32))), /is damaged/);
      }
      expect(unsound).toEqual([]);
    },
  );
});

test('cut or altered at any byte, a file is refused with the cause', async () => {
  for (let at = 0; at < sample().length; at++) {
    await refusal(sample().subarray(0, at), /cut short/);
    const altered = sample();
    altered[at] ^= 0x10;
    const inLength = at >= 12 && at < 20;
    await refusal(
      altered,
      at < 8 ? /not a model file/ : inLength ? /expected \d+ bytes/ : /damaged/,
    );
  }
  await refusal(Buffer.concat([sample(), Buffer.of(0)]), /damaged/);
});

test('a kept file of format 2 reads cells as its training rows were read', async () => {
  const model = await loadModel(bytesOf('v2-readings.foldrace'));
  const predict = (a) => model.predictRow({ a, colour: 'red' }).prediction;
  expect(predict('1.250')).toBe(predict(1250));
  expect(predict(-999)).toBe(predict(null));
  expect(predict(1250)).not.toBe(predict(1.25));
});

test('a newer format is named', async () => {
  const bytes = sample();
  bytes.writeUInt32LE(4, 8);
  await refusal(reseal(bytes), /newer format, 4/);
});

test.each([
  [{ classes: ['a', 'b', 'c'] }, /classes do not match/],
  [{ classes: [true, true] }, /`classes`/],
  [{ positive: 2 }, /`positive`/],
  [{ features: [{ name: 'a', type: 'number' }] }, /features do not match/],
  [{ features: ['a', 'b'].map((name) => ({ name, type: 'date' })) }, /column's type/],
  [{ parts: [] }, /`parts`/],
  [{ parts: [{ model: 'knn', params: {}, threshold: null, group: null }] }, /"knn"/],
  [{ target: { name: 'y', type: 'boolean', reading: { decimal: ';' } } }, /`reading`/],
  [{ warnings: [null] }, /`warnings`/],
])('a header changed to %j is refused', async (change, pattern) => {
  const bytes = sample();
  const end = 24 + bytes.readUInt32LE(20);
  const header = Buffer.from(
    JSON.stringify({ ...JSON.parse(bytes.toString('utf8', 24, end)), ...change }),
  );
  bytes.writeUInt32LE(header.length, 20);
  await refusal(
    reseal(Buffer.concat([bytes.subarray(0, 24), header, bytes.subarray(end)])),
    pattern,
  );
});
