// A forest of many classes is explained and exported in one pass, not one for each class.
import { existsSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit } from '../../src';
import { expectClose } from '../support/expect';
import { scratchFolder } from '../support/files';
import { generator, range } from '../support/tables';

const scratch = scratchFolder();
const CLASSES = 40;
const { normal, below } = generator(1);
const rows = range(0, 1000).map(() => {
  const label = below(CLASSES);
  return { a: (label % 8) + normal(), b: Math.floor(label / 8) + normal(), y: `c${label}` };
});
const forest = (settings) =>
  fit(rows, { target: 'y', model: { model: 'extra-trees', trees: 10, ...settings } });

test.each([{}, { minLeaf: 10 }])(
  "%j: each class's values add up to its probability",
  async (settings) => {
    const model = await forest(settings);
    const probes = rows.slice(0, 40);
    const { base, values } = await model.explain(probes);
    expectClose(
      range(0, 40 * CLASSES).map((at) => base[at % CLASSES] + values[2 * at] + values[2 * at + 1]),
      (await model.predictProba(probes)).values,
      1e-9,
    );
  },
);

test("a tree of one level gives Shapley's values for every class", async () => {
  const model = await fit(rows, { target: 'y', model: { model: 'decision-tree', maxDepth: 1 } });
  const { base, values } = await model.explain(rows.slice(0, 1));
  const shares = model.classes.map((label) => rows.filter(({ y }) => y === label).length / 1000);
  const moves = Array.from(
    (await model.predictProba(rows.slice(0, 1))).values,
    (p, k) => p - shares[k],
  );
  const used = values[0] === 0 ? 1 : 0;
  expectClose(base, shares, 1e-9);
  expectClose(
    values,
    moves.flatMap((move) => (used === 0 ? [move, 0] : [0, move])),
    1e-9,
  );
});

test('the ONNX file is a few times the size of the model file', async () => {
  const model = await forest();
  await model.save(scratch('forest'));
  await model.export(scratch('forest.onnx'));
  expect(statSync(scratch('forest.onnx')).size).toBeLessThan(6 * statSync(scratch('forest')).size);
});

test('a signal stops the export, and leaves no file', async () => {
  const model = await forest();
  const controller = new AbortController();
  const exported = model.export(scratch('stopped.onnx'), { signal: controller.signal });
  controller.abort();
  await expect(exported).rejects.toMatchObject({ code: 'ABORTED' });
  expect(existsSync(scratch('stopped.onnx'))).toBe(false);
});
