import { describe, expect, test } from 'vitest';
import { cells, entries, failure, readText, types } from './helpers';

const numbered = (count) => Array.from({ length: count }, (_, row) => `${row},${row}.5\n`).join('');

describe('dialects', () => {
  test.each([
    ['plain', 'a,b\n1,x\n2.5,y\n'],
    ['no final newline', 'a,b\n1,x\n2.5,y'],
    ['CRLF', 'a,b\r\n1,x\r\n2.5,y\r\n'],
    ['CR', 'a,b\r1,x\r2.5,y\r'],
    ['semicolons', '"a";"b"\n"1";"x"\n2.5;"y"\n'],
    ['tabs', 'a\tb\n1\tx\n2.5\ty\n'],
    ['pipes', 'a|b\n1|x\n2.5|y\n'],
    ['spaces around cells', 'a, b\n 1 , "x" \n2.5, y \n'],
    ['empty rows', '\na,b\n\n1,x\n,\n  \n2.5,y\n\n'],
    ['a title and a comment', 'Sales\n# one, two, three\na,b\n1,x\n2.5,y\n'],
  ])('%s', async (_, text) => {
    for (const size of [1, 1000]) {
      expect(cells(await readText(text, {}, [size]))).toEqual({ a: [1, 2.5], b: ['x', 'y'] });
    }
  });

  test('commas inside the cells of a semicolon file do not split them', async () => {
    const frame = await readText('a;b\nx,y,z;1\nu,v,w;2\n');
    expect(cells(frame)).toEqual({ a: ['x,y,z', 'u,v,w'], b: [1, 2] });
  });

  test('a lone column is not split by a character that one cell holds', async () => {
    expect(cells(await readText('a\nx;y\nz\n'))).toEqual({ a: ['x;y', 'z'] });
  });

  test.each([
    ['1,2\n3,4\n', ['column1', 'column2']],
    ['T,2,8\nI,5,12\n', ['column1', 'column2', 'column3']],
    ['x,u\ny,u\nx,v\n', ['column1', 'column2']],
    ['a,b\nx,u\ny,v\n', ['a', 'b']],
    ['a,b\n', ['a', 'b']],
    ['0,1\n0.5,3\n', ['0', '1']],
    ['land,2019,2020\nx,5,6\n', ['land', '2019', '2020']],
    ['label,0,1,2\n7,0,255,3\n4,9,0,0\n', ['label', '0', '1', '2']],
    [',a,a,a_2\n1,2,3,4\n', ['column1', 'a', 'a_3', 'a_2']],
    ['__proto__,b\n1,2\n', ['__proto__', 'b']],
  ])('names of %j', async (text, names) => {
    expect(entries(await readText(text)).map(([name]) => name)).toEqual(names);
  });

  test('options override what is detected', async () => {
    expect(cells(await readText('1:2\n3:4\n', { separator: ':', header: true }))).toEqual({
      1: [3],
      2: [4],
    });
    expect(cells(await readText('a\nb\n', { header: false }))).toEqual({ column1: ['a', 'b'] });
    const frame = await readText('a,b,c\n007,x,-\n', {
      columns: ['c', 'A'],
      types: { a: 'text' },
      missing: ['-'],
    });
    expect(entries(frame)).toEqual([
      ['c', [null]],
      ['a', ['007']],
    ]);
  });
});

describe('types', () => {
  test('markers are gaps among numbers and text', async () => {
    const markers = ['', 'NA', 'N/A', 'NaN', 'null', '?', '#N/A'];
    const frame = await readText(`n,t,id\n1,x,0\n${markers.map((m) => `${m},${m},1\n`).join('')}`);
    expect(cells(frame).n).toEqual([1, ...markers.map(() => null)]);
    expect(cells(frame).t).toEqual(['x', ...markers.map(() => null)]);
  });

  test('booleans and ISO dates', async () => {
    const frame = await readText(
      'b,d,no\nTRUE,2024-02-29,2023-02-29\nNA,,\nfalse,2024-03-01 10:00:00.5+02:00,\n',
    );
    expect(types(frame)).toEqual(['boolean', 'date', 'text']);
    expect(cells(frame).b).toEqual([1, null, 0]);
    expect(cells(frame).d).toEqual([
      Date.UTC(2024, 1, 29),
      null,
      Date.UTC(2024, 2, 1, 8, 0, 0, 500),
    ]);
  });

  test('a column that turns out mixed keeps the spelling of its numbers', async () => {
    const frame = await readText(
      `a,b\n${'007,1\n'.repeat(20000)}${'A/5,2\n'.repeat(5000)}`,
      {},
      [9999],
    );
    expect(frame.columns[0]).toMatchObject({ type: 'text', levels: ['007', 'A/5'] });
    expect(cells(frame).b).toHaveLength(25000);
  });

  test.each(['0x10', '1e', '--1', '+-1', '-', '.', '1.2.3', '1 2', '1_000'])(
    '%s is no number',
    async (cell) => {
      await expect(readText(`a\n1\n2\n${cell}\n`)).rejects.toMatchObject(
        failure('PARSE_ERROR', /line 4/),
      );
    },
  );
});

describe('errors', () => {
  test.each([
    ['a short row', 'a,b\n1,2\n3\n4,5\n', /^test.csv, line 3: expected 2 cells, found 1/],
    ['a long row', 'a,b\n"x\r\ny",2\n3,4,5\n', /line 4: expected 2 cells, found 3/],
    ['rows all longer than the header', 'a,b\n1,2,3\n4,5,6\n', /line 2: expected 2 cells/],
    ['an unclosed quote', 'a,b\n1,2\n3,"x\n4,5\n', /line 3: a quote opens/],
    ['an unclosed quote in the header', '"a,b\n1,2\n', /line 1: a quote opens/],
    ['a quote closed by a later cell', 'a,b\n1,"x\n2,"y"\n', /line 2: .*closing quote/],
    ['text after a quote in the header', '"a"x,b\n1,2\n3,4\n', /line 1: .*closing quote/],
    ['a stray word first', `a,b\n1,oops\n${numbered(50)}`, /line 2: .*"b", found "oops"/],
    ['a stray word last', `a,b\n${numbered(30000)}1,oops`, /line 30002: .*"oops".*`types`/],
    [
      'the first of many bad rows',
      `a,b\n${numbered(9000)}${`1\n${numbered(999)}`.repeat(50)}`,
      /line 9002:/,
    ],
    ['a terminal escape', 'a\n1\n2\n\x1b[2J\n', /found "\\u001b\[2J"/],
    ['another encoding', Buffer.from('a,b\n1,x\n2,café\n', 'latin1'), /line 3: expected UTF-8/],
    ['UTF-16', Buffer.from('a,b\n', 'utf16le'), /not CSV in UTF-8/],
    ['nothing', '\n', /is empty/],
  ])('%s', async (_, text, pattern) => {
    for (const [threads, size] of [
      [1, 1 + (text.length >> 4)],
      [4, 1 << 20],
    ]) {
      await expect(readText(text, { threads }, [size])).rejects.toMatchObject(
        failure('PARSE_ERROR', pattern),
      );
    }
  });

  test.each(['number', 'boolean', 'date'])('a cell that is not the %s asked for', async (type) => {
    await expect(readText('a,b\n1,\n2,x\n', { types: { b: type } })).rejects.toMatchObject(
      failure('PARSE_ERROR', /line 3: .*found "x"/),
    );
  });
});

test('a file with every cell quoted keeps its columns', async () => {
  expect(cells(await readText('"a","b"\n"1","2"\n"3","4"\n'))).toEqual({ a: [1, 3], b: [2, 4] });
});
