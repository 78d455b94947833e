import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { describe, writeTable } from '../../src';
import { onPeers } from '../support/cluster';

vi.mock('../../src/executors/spark/with-cluster', async () => ({
  withCluster: (await import('../support/cluster')).withPlainCluster,
}));

const root = mkdtempSync(join(tmpdir(), 'describe-'));
afterAll(() => rmSync(root, { recursive: true }));

const rows = Array.from({ length: 902 }, (_, row) => row % 701).map((n) => ({
  wide: n % 13 ? 1e9 + Math.sin(n) : null,
  few: n % 3,
  endless: n % 50 ? -(n % 9) : Infinity,
  same: 4,
  flag: n % 5 === 0,
  word: n % 7 ? `w${Math.floor(Math.sqrt(n))}` : null,
  late: n > 600 ? 'x' : null,
}));

test.each(['csv', 'parquet'])('a %s folder is described as it is locally', async (format) => {
  const folder = mkdtempSync(join(root, format));
  for (const at of [0, 1, 2, 3])
    await writeTable(rows.slice(at * 300, at * 300 + 300), join(folder, `${at}.${format}`));
  const local = await describe(folder, { target: 'few' });
  const near = (value) => (Number.isFinite(value) ? expect.closeTo(value, 6) : value);
  const columns = local.columns.map((column) =>
    column.type === 'text' ? column : { ...column, mean: near(column.mean), std: near(column.std) },
  );
  const found = await describe(folder, { target: 'few', executor: onPeers(5) });
  // Equally common texts may come in another order.
  for (const [at, column] of columns.entries()) {
    if (column.type !== 'text') continue;
    expect(found.columns[at].commonest.map(({ count }) => count)).toEqual(
      column.commonest.map(({ count }) => count),
    );
    for (const { value, count } of found.columns[at].commonest)
      expect(rows.filter((row) => row[column.name] === value)).toHaveLength(count);
    columns[at] = { ...column, commonest: expect.any(Array) };
  }
  expect({ ...found }).toEqual({ ...local, columns });
  expect(found.duplicateRows).toBeGreaterThanOrEqual(201);
});

test('parts that disagree on a type, and a lone file, are refused', async () => {
  const folder = mkdtempSync(join(root, 'mixed'));
  writeFileSync(join(folder, 'a.csv'), 'x,y\n1,2\n3,4\n');
  writeFileSync(join(folder, 'b.csv'), 'x,y\n2024-01-31,2\n2024-02-01,4\n');
  await expect(describe(folder, { executor: onPeers(2) })).rejects.toThrow(/b\.csv/);
  await expect(describe(join(folder, 'a.csv'), { executor: { type: 'spark' } })).rejects.toThrow(
    /folder of parts/,
  );
});
