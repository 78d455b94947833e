// Files of many parts, which threads read side by side, on every vector path.

import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadFrame } from '../../src/data/load';
import { runNode, scratchFolder } from '../support/files';
import { vectorPaths } from '../support/needs';
import { generator, range } from '../support/tables';
import { cells, failure, readText } from './helpers';

const scratch = scratchFolder();

function write(lines) {
  writeFileSync(scratch('parts.csv'), lines.join('\n'));
  return scratch('parts.csv');
}

function decimals() {
  const { below, normal } = generator(5);
  const digits = (count) => range(0, count).map(() => below(10));
  const anyShape = () =>
    `${below(2) ? '-' : ''}${digits(below(12)).join('')}.${'0'.repeat(below(3) * below(8))}${digits(1 + below(14)).join('')}`;
  // Halfway between two doubles, and a last digit to either side of that.
  const nearTie = () => {
    const places = below(4);
    const tie = (2n ** 53n + 2n * BigInt(below(2 ** 30)) + 1n) * 5n ** BigInt(places);
    const text = String(tie + BigInt(below(3) - 1));
    return places ? `${text.slice(0, -places)}.${text.slice(-places)}` : text;
  };
  const shortest = () => String(normal() * 10 ** below(6));
  return [
    ...['-0', '0', '-0.0', '5.', '-.5', '9999999999999999999', '18446744073709551616'],
    ...range(0, 30_000).flatMap(() => [anyShape(), nearTie(), shortest()]),
  ];
}

test.each(vectorPaths())('decimals are rounded as by Number, on %s', (path) => {
  const numbers = decimals();
  const program = `require('foldrace').readTable(${JSON.stringify(write(['x', ...numbers]))})
    .then((table) => process.stdout.write(Buffer.from(table.getChild('x').toArray().slice().buffer).toString('hex')))`;
  const bytes = Buffer.from(runNode(['-e', program], { FOLDRACE_SIMD: path }).stdout, 'hex');
  expect(
    numbers.filter((cell, at) => !Object.is(bytes.readDoubleLE(8 * at), Number(cell))),
  ).toEqual([]);
});

test.each(['-', '.', '-.', '1.2.3', '1-2', '--1', '1:', '/1', `x${'0'.repeat(31)}1`])(
  '%s among plain numbers is no number',
  async (cell) => {
    const lines = range(0, 300).map((row) => `${row === 250 ? cell : row / 8},1`);
    await expect(loadFrame(write(['x,y', ...lines]))).rejects.toMatchObject(
      failure('PARSE_ERROR', /line 252: expected a number in column "x"/),
    );
  },
);

test.each([1, 2, 7])('%i threads keep the order of rows, texts and long cells', async (threads) => {
  const rows = range(0, 120_000);
  // Rows shorten, so that the columns outgrow their first estimate.
  const textAt = (row) =>
    row % 40_000 === 900
      ? 'long,\n'.repeat(150_000)
      : `t${row % 997}`.padEnd(row < 5000 ? 90 : 0, '_');
  const lines = rows.map((row) => {
    const text = row % 50 === 0 ? `"${textAt(row)}"` : textAt(row);
    return `${row},${text},${row % 11 ? row / 4 : 'NA'}`;
  });
  const expected = {
    a: rows,
    b: rows.map(textAt),
    c: rows.map((row) => (row % 11 ? row / 4 : null)),
  };
  const frame = await loadFrame(write(['a,b,c', ...lines]), { threads });
  expect(cells(frame)).toEqual(expected);
  expect(frame.columns[1].levels).toEqual([...new Set(expected.b)]);
  expect(cells(await readText(['a,b,c', ...lines].join('\n'), { threads }))).toEqual(expected);
});

test('of faults in several parts, the first is reported', async () => {
  const lines = range(0, 200_000).map((row) =>
    row >= 90_000 && row % 500 === 0 ? '1' : '1.5,2.5',
  );
  await expect(loadFrame(write(['x,y', ...lines]), { threads: 7 })).rejects.toMatchObject(
    failure('PARSE_ERROR', /line 90002: expected 2 cells, found 1/),
  );
});
