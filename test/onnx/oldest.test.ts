import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pythonWith } from '../../scripts/python.mjs';
import { fit } from '../../src';
import { expectClose } from '../support/expect';
import { scratchFolder } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();

test('trees and other learners run in the oldest ONNX Runtime that the docs name', async () => {
  const rows = mixedRows('binary', 200);
  const members = ['gradient-boosting', 'random-forest', 'logistic', 'mlp'].map((spec) => ({
    spec,
    weight: 1,
  }));
  const model = await fit(rows, { target: 'y', model: { model: 'ensemble', members } });
  const path = scratch('model.onnx');
  await model.export(path);
  const whole = rows.filter((row) =>
    model.features.every(
      (name) =>
        typeof row[name] === 'string' ||
        Number.isFinite(row[name] ?? NaN) ||
        typeof row[name] === 'boolean',
    ),
  );
  const columns = Object.fromEntries(
    model.features.map((name) => [name, whole.map((row) => row[name])]),
  );
  const python = join(pythonWith('onnx-oldest', 'test/onnx/oldest-requirements.txt'), 'python');
  const input = JSON.stringify({ path, columns });
  const { error, probabilities } = JSON.parse(
    execFileSync(python, [join(__dirname, 'run.py')], { input }),
  );
  expect(error).toBeUndefined();
  expect(whole.length).toBeGreaterThan(50);
  expectClose(probabilities, (await model.predictProba(whole)).values, 1e-4);
});
