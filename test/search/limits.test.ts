import { expect, test } from 'vitest';
import { loadModel, train } from '../../src';
import { failure } from '../support/expect';
import { generator, mixedRows, range } from '../support/tables';

const sizeOf = async ({ model }) => (await model.toBytes()).length;
const forest = { target: 'y', models: [{ model: 'extra-trees', trees: 100 }], bootstrap: 0 };

test.each(['regression', 'binary', 'multiclass'])(
  'in %s, a forest that is too large is distilled, and its refit too',
  async (task) => {
    const rows = mixedRows(task, 400);
    const small = await train(rows, { ...forest, maxModelBytes: 30_000 });
    expect(small.limited).toMatchObject({ isDistilled: true, bytes: await sizeOf(small) });
    expect(small.limited.bytes).toBeLessThanOrEqual(30_000);
    expect(small.limited.best.bytes).toBeGreaterThan(30_000);
    expect(small.limited.best.errorRatio).toBeLessThan(1.3);
    expect(String(small)).toMatch(/distilled from it, and has [\d.]+% (more|less) error/);
    const model = await (await loadModel(await small.model.toBytes())).refit(
      mixedRows(task, 400, 7),
    );
    expect(await sizeOf({ model })).toBeLessThanOrEqual(30_000);
  },
);

test('a student is scored only on rows that neither it nor its teacher saw', async () => {
  const random = generator(3).uniform;
  const rows = range(0, 400).map(() => ({ a: random(), b: random(), y: random() }));
  const { comparison, limited } = await train(rows, { ...forest, maxModelBytes: 30_000 });
  expect(limited.isDistilled).toBe(true);
  expect(comparison.results[comparison.selected].metrics.r2.mean).toBeLessThan(0.02);
});

test('a model that fits is the one that would be chosen without a limit', async () => {
  const rows = mixedRows('binary', 300);
  const options = { target: 'y', effort: 'quick' };
  const [free, limited] = [
    await train(rows, options),
    await train(rows, { ...options, maxModelBytes: 1e8, maxRowMicroseconds: 1e7 }),
  ];
  expect(limited.limited.best).toBeUndefined();
  expect(limited.model.params).toEqual(free.model.params);
  const { values } = await free.model.predictProba(rows);
  expect([...(await limited.model.predictProba(rows)).values]).toEqual(
    [...values].map((value) => expect.closeTo(value, 2)),
  );
});

test('the limit holds for text, for groups and for several targets', async () => {
  const random = generator(5).uniform;
  const word = () => Math.floor(random() * 3000).toString(36);
  const rows = mixedRows('regression', 600).map((row, at) => ({
    ...row,
    note: range(0, 20).map(word).join(' '),
    site: at % 2,
    other: row.y + random(),
  }));
  const base = {
    models: ['linear', 'gradient-boosting'],
    ensemble: true,
    treat: { note: 'text' },
    bootstrap: 0,
  };
  for (const options of [
    { target: 'y' },
    { target: 'y', by: 'site' },
    { target: ['y', 'other'] },
  ]) {
    expect(await sizeOf(await train(rows, { ...base, ...options }))).toBeGreaterThan(80_000);
    const small = await train(rows, { ...base, ...options, maxModelBytes: 80_000 });
    expect(await sizeOf(small)).toBeLessThanOrEqual(80_000);
  }
});

test.each([{ maxModelBytes: 500 }, { maxRowMicroseconds: 1e-4 }])(
  '%j is refused, by name',
  (limit) =>
    expect(train(mixedRows('binary', 100), { ...forest, ...limit })).rejects.toMatchObject(
      failure('LIMIT_EXCEEDED', new RegExp(`${Object.keys(limit)}.*Even`)),
    ),
);
