// Averages of forests, which model files of format 1 may hold.
import { expect, test } from 'vitest';
import { loadModel } from '../../src';
import { saveModels } from '../../src/core/native/engine';
import { loadEngines, loadPredictor, shapeOf } from '../../src/model/saved/load';

const pathOf = (name) => `test/fixtures/saved/v1-${name}-multiclass.foldrace`;

test('the kept average is two parts of the kept forest to one of the kept baseline', async () => {
  const kept = async (name) => [
    ...(await (await loadModel(pathOf(name))).predictProba([{ a: 0.5, colour: 'green' }])).values,
  ];
  const [forest, baseline] = [await kept('random-forest'), await kept('baseline')];
  expect(await kept('average')).toEqual(forest.map((share, at) => (2 * share + baseline[at]) / 3));
});

test('an average refuses to nest, be empty, or lack a member or its weight', async () => {
  const bytesOf = async (name) => saveModels([(await loadPredictor(pathOf(name))).parts[0].engine]);
  const [forest, average] = [await bytesOf('random-forest'), await bytesOf('average')];
  const { schema } = await loadPredictor(pathOf('average'));
  const load = (...rest) =>
    loadEngines(Uint8Array.from([7, ...Buffer.from('average'), ...rest]), [shapeOf(schema)]);
  expect(await load(1, 1, ...forest)).toHaveLength(1);
  for (const rest of [[0], [1, 0, ...forest], [1, 1, ...average], [2, 1, ...forest]])
    await expect(load(...rest)).rejects.toMatchObject({ code: 'INVALID_MODEL' });
});
