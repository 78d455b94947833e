// Cells that mean more than their text: other spellings, words among numbers, times and local hours.
// Every table is generated.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { expect, describe as group, test, vi } from 'vitest';
import { describe, fit, loadModel, readTable, threeWaySplit, train, writeTable } from '../../src';
import { onPeers } from '../support/cluster';
import { ROOT, scratchFolder, writeRows } from '../support/files';

vi.mock('../../src/executors/spark/with-cluster', async () => ({
  withCluster: (await import('../support/cluster')).withPlainCluster,
}));

const path = scratchFolder();
const rowsOf = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const two = (value) => String(value).padStart(2, '0');
const linear = { target: 'y', model: 'linear' } as const;
const tree = { target: 'y', model: 'decision-tree' } as const;

/** Parquet holds a column with any word in it as strings. */
const asStored =
  (rows) =>
  ([key, value]) => [key, rows.some((row) => typeof row[key] === 'string') ? String(value) : value];

/** The same rows as objects, CSV, JSON, Parquet and a folder of two parts. */
async function inEveryForm(name, rows) {
  writeFileSync(path(`${name}.json`), JSON.stringify(rows));
  const strings = rows.map((row) => Object.fromEntries(Object.entries(row).map(asStored(rows))));
  await writeTable(strings, path(`${name}.parquet`));
  const files = [writeRows(path(`${name}.csv`), rows), path(`${name}.json`)];
  return [rows, ...files, path(`${name}.parquet`), inParts(name, rows)];
}

function inParts(name, rows) {
  mkdirSync(path(name));
  writeRows(path(`${name}/a.csv`), rows.slice(0, rows.length / 2));
  writeRows(path(`${name}/b.csv`), rows.slice(rows.length / 2));
  return path(name);
}

/** A saved model gives `expected` for the rows alone, together and in every form. */
async function expectEverywhere(fitted, name, rows, expected) {
  await fitted.save(path(`${name}.foldrace`));
  const model = await loadModel(path(`${name}.foldrace`));
  expect(rows.map((row) => model.predictRow(row).prediction)).toEqual(expected);
  for (const data of await inEveryForm(name, rows))
    expect([...(await model.predict(data))]).toEqual(expected);
}

group('spellings', () => {
  const clean = rowsOf(240, (i) => ({
    town: ['Bogotá', 'New York', 'Oslo'][i % 3],
    x: (i * 7) % 11,
    y: (i % 3) + ((i * 7) % 11) > 5 ? 'sí' : 'no',
  }));
  const spoil = (text, i) =>
    [text.toUpperCase(), text.normalize('NFD'), text.replace(' ', '  ')][i % 7] ?? text;
  const messy = clean.map(({ town, x, y }, i) => ({ town: spoil(town, i), x, y: spoil(y, i + 1) }));

  test('give the result of the clean table', async () => {
    const options = { target: 'y', model: 'logistic' } as const;
    const expected = await fit(clean, options);
    for (const data of await inEveryForm('messy', messy)) {
      expect({ ...(await describe(data, { target: 'y' })) }).toMatchObject(
        JSON.parse(JSON.stringify(await describe(clean, { target: 'y' }))),
      );
      const model = await fit(data, options);
      expect([model.classes, codes(model)]).toEqual([['no', 'sí'], []]);
      expect(await model.predictProba(data)).toEqual(await expected.predictProba(clean));
      expect((await model.evaluate(data)).confusion).toEqual(
        (await expected.evaluate(clean)).confusion,
      );
    }
  });

  test('are merged over partitions, and in groups', async () => {
    const options = { target: 'y', by: 'town', models: ['logistic'], executor: onPeers(2) };
    const spread = await train(inParts('messy-parts', messy), options);
    const tidy = await train(inParts('clean-parts', clean), options);
    expect(spread.groups.map(({ group }) => group)).toEqual(['Bogotá', 'New York', 'Oslo']);
    expect(await spread.model.predictProba(messy)).toEqual(await tidy.model.predictProba(clean));
  });

  test('stay apart in an alphabet, and in a column declared as text', async () => {
    const letters = [...'abcdefghijklABCDEFGHIJKL'].map((letter) => ({ letter }));
    expect((await describe(letters)).columns[0].distinct).toBe(24);
    const declared = await describe(messy, { read: { types: { y: 'text' } } });
    expect(declared.columns[2].distinct).toBe(new Set(messy.map(({ y }) => y)).size);
  });
});

group('words among numbers', () => {
  const table = (isWord) =>
    rowsOf(200, (i) => ({ x: isWord(i) ? 'unknown' : i + 0.5, y: isWord(i) ? 50 : 2 * i + 1 }));

  test.each([
    ['few', 2, (i) => i > 197],
    ['some', 25, (i) => i % 8 === 0],
    ['most', 150, (i) => i % 4 > 0],
    ['one a part', 2, (i) => i % 100 === 7],
  ])('%s are missing values', async (name, missing, isWord) => {
    const rows = table(isWord);
    const forms = await inEveryForm(name, rows);
    const spread = await describe(forms.at(-1), { executor: onPeers(2) });
    for (const found of [...(await Promise.all(forms.map((data) => describe(data)))), spread]) {
      expect(found.columns[0]).toMatchObject({ type: 'number', missing });
      expect(found.warnings).toEqual([
        { code: 'WORDS_AS_MISSING', message: expect.stringMatching(`"unknown".* ${missing} rows`) },
      ]);
    }
    expect((await readTable(forms[1])).getChild('x').nullCount).toBe(missing);
    const blank = rows.map(({ x, y }) => ({ x: x === 'unknown' ? null : x, y }));
    const expected = await (await fit(blank, linear)).predict([{ x: null }, { x: 7.25 }]);
    const fresh = [
      { x: 'unknown', z: 1 },
      { x: 7.25, z: 1 },
    ];
    await expectEverywhere(await fit(forms[1], linear), `new ${name}`, fresh, [...expected]);
  });

  test.each([
    ['alone', () => false, '12.3.4'],
    ['as a word', () => false, 'twelve'],
    ['beside some words', (i) => i % 8 === 0, '1O5'],
    ['beside mostly words', (i) => i % 4 > 0, '1O5'],
  ])('a slip %s is an error with its line', async (name, isWord, slip) => {
    const rows = table(isWord).with(149, { x: slip, y: 1 });
    const found = `expected a number in column "x", found "${slip}"`;
    await expect(fit(writeRows(path('slip.csv'), rows), linear)).rejects.toThrow(
      `line 151: ${found}`,
    );
    await expect(describe(inParts(`slip ${name}`, rows), { executor: onPeers(2) })).rejects.toThrow(
      `line 51: ${found}`,
    );
  });

  test('keep the decimal mark of the file, and leave dates as dates', async () => {
    const lines = rowsOf(60, (i) =>
      i % 6 ? `${i}.250;${(i % 28) + 1}.02.2024;${i},5` : `offen;nie;${i},5`,
    );
    writeFileSync(path('german.csv'), ['price;paid;y', ...lines].join('\n'));
    expect((await describe(path('german.csv'))).columns).toMatchObject([
      { type: 'number', missing: 10, min: 1250 },
      { type: 'date', missing: 10, min: Date.UTC(2024, 1, 1) },
      { type: 'number' },
    ]);
  });

  test.each([
    [1, 'classification'],
    [9, undefined],
  ])('a label in %i rows is a class', async (count, task) => {
    const rows = rowsOf(300, (i) => ({ x: i % 3, y: i < count ? 'U' : (i % 3) + 1 }));
    const forms = await inEveryForm(`labels ${count}`, rows);
    for (const data of forms)
      expect((await fit(data, { ...tree, task })).classes).toEqual(['1', '2', '3', 'U']);
    const { target } = await describe(forms.at(-1), { target: 'y', task, executor: onPeers(2) });
    expect(target.classes.map(({ value }) => value)).toEqual(['1', '2', '3', 'U']);
  });
});

group('times', () => {
  test.each([
    ['seconds', (h, m) => `${two(h)}:${two(m)}:00`],
    ['minutes', (h, m) => `${h}:${two(m)}`],
    ['halves', (h, m) => `${h % 12 || 12}:${two(m)} ${h < 12 ? 'AM' : 'PM'}`],
  ])('of day in %s are numbers', async (name, spell) => {
    const rows = rowsOf(200, (i) => ({
      at: spell(i % 24, (i * 7) % 59),
      y: (i % 24) + ((i * 7) % 59) / 60,
    }));
    const model = await fit(writeRows(path('times.csv'), rows), linear);
    const fresh = ['06:30', '6:45:00 PM'].map((at) => ({ at, z: 1 }));
    const expected = [
      ...(await model.predict([{ at: 6.5 * 3_600_000 }, { at: 18.75 * 3_600_000 }])),
    ];
    expect(expected).toEqual([expect.closeTo(6.5, 2), expect.closeTo(18.75, 2)]);
    await expectEverywhere(model, name, fresh, expected);
    expect(() => model.predictRow({ at: '630' })).toThrow('expected a time such as 13:45');
  });

  const zones = ['+09:00', '-05:00', 'Z', '+05:30', '-08:00'];
  const orders = rowsOf(600, (i) => ({
    at: `2024-03-${two((i % 29) + 1)}T${two(i % 24)}:15:00${zones[i % 5]}`,
    y: i % 24 >= 18 ? 'evening' : 'day',
  }));

  test('with several offsets keep their own hour', async () => {
    const fresh = zones.flatMap((zone) =>
      ['10', '20'].map((hour) => ({ at: `2024-04-02T${hour}:00:00${zone}`, z: 1 })),
    );
    const expected = zones.flatMap(() => ['day', 'evening']);
    const forms = await inEveryForm('orders', orders);
    for (const [at, data] of [...forms, await readTable(forms[1])].entries())
      await expectEverywhere(await fit(data, tree), `zoned ${at}`, fresh, expected);
    const { model } = await train(forms.at(-1), {
      target: 'y',
      models: ['gradient-boosting'],
      executor: onPeers(2),
    });
    expect([...(await model.predict(fresh))]).toEqual(expected);
    expect(() => model.predictRow({ at: new Date() })).toThrow('local time');
    await writeTable([{ at: new Date() }], path('instants.parquet'));
    await expect(model.predict(path('instants.parquet'))).rejects.toThrow('local time');
  });

  test('with several offsets are ordered as instants', async () => {
    const file = writeRows(path('ordered.csv'), orders);
    const { train: early, holdout } = await threeWaySplit(file, { holdout: { time: 'at' } });
    const instants = (rows) => Array.from(rows, (row: number) => Date.parse(orders[row].at));
    expect(Math.max(...instants(early))).toBeLessThan(Math.min(...instants(holdout)));
  });
});

group('subtotals', () => {
  const section = (name, values) => values.map((value) => `${name},${value},0.5\n`).join('');
  const read = (text) => {
    writeFileSync(path('totals.csv'), `region,sold,rate\n${text}`);
    return readTable(path('totals.csv'));
  };

  test.each([
    ['North Total', 'South Total', 'East Total', ''],
    ['Subtotal', 'Subtotal', 'Subtotal', 'Grand Total,25,-\n'],
  ])('such as %s are left out', async (north, south, east, end) => {
    const table = await read(
      `${section('North', [1, 2, 3])}${north},6,0.5\n${section('South', [4, 8])}${south},12,0.5\n` +
        `${section('East', [7])}${east},7,0.5\n${end}`,
    );
    expect([...table.getChild('sold')]).toEqual([1, 2, 3, 4, 8, 7]);
    expect(codes(table)).toEqual(['TOTAL_ROW']);
  });

  test('are found far down a file that is read in batches', async () => {
    mkdirSync(path('long'));
    const years = [2023, 2024].map(
      (year) => `${`${year},2\n`.repeat(90_000)}${year} Total,180000\n`,
    );
    writeFileSync(path('long/a.csv'), `year,sold\n${years.join('')}`);
    for (const executor of [undefined, onPeers(2)]) {
      const { rows, columns } = await describe(path('long'), { executor });
      expect([rows, columns[0].type, columns[1].max]).toEqual([180_000, 'number', 2]);
    }
  });

  test('a category that adds up once by chance is data', async () => {
    const table = await read(`${section('Partial', [1, 2])}${section('Total', [3, 9, 4])}`);
    expect([table.numRows, codes(table)]).toEqual([5, []]);
  });
});

test('a workbook is found wherever its package says it is', async () => {
  const original = join(ROOT, 'test/fixtures/formats/table.xlsx');
  const rename = (text) => text.replaceAll('xl/', 'book/').replaceAll('workbook.xml', 'main.xml');
  const parts = Object.entries(unzipSync(readFileSync(original))).map(([name, bytes]) => [
    rename(name),
    name.endsWith('.rels') ? Buffer.from(rename(Buffer.from(bytes).toString())) : bytes,
  ]);
  writeFileSync(path('moved.xlsx'), zipSync(Object.fromEntries(parts)));
  expect(String(await readTable(path('moved.xlsx')))).toBe(String(await readTable(original)));
});

test('a row of an Arrow table is predicted as the table is', async () => {
  const rows = rowsOf(40, (i) => ({
    toJSON: i % 7,
    town: ['Ely', 'Rye', ''][i % 3],
    day: `2024-01-${two((i % 28) + 1)}`,
    y: i + 0.5,
  }));
  const table = await readTable(writeRows(path('arrow.csv'), rows));
  const model = await fit(table, linear);
  const expected = [...(await model.predict(table))];
  expect([...table].map((row) => model.predictRow(row).prediction)).toEqual(expected);
  expect([...(await model.predict([...table]))]).toEqual(expected);
});

test.each(['plain', 'dictionary', 'second-version'])(
  'a flipped bit fails the checksum of a %s page of Parquet',
  async (name) => {
    const file = join(ROOT, `test/fixtures/checksums/${name}.parquet`);
    expect([...(await readTable(file)).getChild('x')]).toEqual([0.123, 4.5, null, 6.75]);
    const bytes = readFileSync(file);
    bytes[bytes.indexOf(Buffer.from(Float64Array.of(0.123).buffer)) + 7] ^= 0x40;
    writeFileSync(path('flipped.parquet'), bytes);
    await expect(readTable(path('flipped.parquet'))).rejects.toThrow(
      /"x" does not match its checksum/,
    );
  },
);
