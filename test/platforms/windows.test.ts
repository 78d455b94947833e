import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { expect, describe as suite, test } from 'vitest';
import { compare, fit, loadModel, readTable, writeTable } from '../../src';
import { ROOT, runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

suite.runIf(process.platform === 'win32')('Windows', () => {
  const scratch = scratchFolder();
  const rows = mixedRows('binary');
  const fitted = () => fit(rows, { target: 'y', model: 'logistic' });

  test('the addon loads in a host that is not called node.exe', () => {
    const host = scratch('other-host.exe');
    copyFileSync(process.execPath, host);
    const program = "require('foldrace').rocAuc([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8])";
    expect(execFileSync(host, ['-p', program], { cwd: ROOT, encoding: 'utf8' })).toBe('0.75\n');
  });

  test('the command takes a drive, either slash, spaces and accents in a path', () => {
    mkdirSync(scratch('São Paulo'));
    const file = writeRows(scratch('São Paulo\\données.csv'), rows);
    expect(file).toMatch(/^[A-Z]:\\/);
    const model = scratch('São Paulo\\modèle.foldrace').replaceAll('\\', '/');
    expect(
      runCommand(['train', file, '--target', 'y', '--model', 'lda', '--out', model]).status,
    ).toBe(0);
    expect(runCommand(['predict', model, file]).stdout.trim().split('\n')).toHaveLength(301);
  });

  test('partitions get names that Windows allows, and are replaced and read by a glob', async () => {
    const keys = ['a<b', 'c|d', 'dot.', 'e:f', 'space '];
    const table = keys.map((key, n) => ({ key, n }));
    for (const overwrite of [false, true])
      await writeTable(table, scratch('parts'), { partitionBy: 'key', overwrite });
    for (const path of ['parts', 'parts\\*\\*.parquet'])
      expect([...(await readTable(scratch(path))).getChild('key')].sort()).toEqual(keys);
  });

  test('CRLF is read, from a file and from standard input, and LF is written', async () => {
    const text = 'a,b\r\n1,x\r\n2,\x1ay\r\n';
    writeFileSync(scratch('crlf.csv'), text);
    await writeTable(scratch('crlf.csv'), scratch('lf.csv'));
    expect(readFileSync(scratch('lf.csv'), 'utf8')).toBe(text.replaceAll('\r', ''));
    const args = ['dist/cli/main.js', 'describe', '-', '--json'];
    mkdirSync(scratch('temp'));
    const env = { ...process.env, TEMP: scratch('temp') };
    const printed = execFileSync(process.execPath, args, { cwd: ROOT, input: text, env });
    expect(JSON.parse(printed).rows).toBe(2);
    expect(readdirSync(scratch('temp'))).toEqual([]);
  });

  test('a save waits for a file that is open for a moment', async () => {
    const [model, path] = [await fitted(), scratch('brief.foldrace')];
    const reader = await open(path, 'w+');
    setTimeout(() => reader.close(), 300);
    await model.save(path);
    expect((await loadModel(path)).model).toBe('logistic');
  });

  test('over a file that stays open it fails, says why, and leaves that file alone', async () => {
    mkdirSync(scratch('held'));
    const [model, path] = [await fitted(), scratch('held\\model.foldrace')];
    writeFileSync(path, 'earlier');
    const reader = await open(path);
    await expect(model.save(path)).rejects.toThrow(/open in another program/);
    await reader.close();
    expect(readdirSync(scratch('held'))).toEqual(['model.foldrace']);
    expect(readFileSync(path, 'utf8')).toBe('earlier');
  });

  test('Spark is refused, with the way round', async () => {
    await expect(compare(rows, { target: 'y', executor: { type: 'spark' } })).rejects.toThrow(
      /WSL/,
    );
  });
});
