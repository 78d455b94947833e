// A program that trains, bundled without any configuration, saves the file that the addon saves.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { withPage } from '../support/browser';
import { ROOT, scratchFolder } from '../support/files';

const ESBUILD = join(ROOT, 'node_modules', '.bin', 'esbuild');
const SALES = readFileSync(join(ROOT, 'samples', 'sales.csv'), 'utf8');
const PARQUET = join(ROOT, 'test', 'fixtures', 'columnar', 'pyarrow-snappy.parquet');

const program = (entry) => `import * as foldrace from '${entry}';
globalThis.foldrace = foldrace;
const run = async () => {
  let page = '';
  const report = (html) => { page = html; };
  const data = new Blob([${JSON.stringify(SALES)}]);
  const models = ['linear', 'gradient-boosting', 'extra-trees', { model: 'mlp', epochs: 5 }];
  const { model } = await foldrace.train(data, { target: 'units', models, ensemble: true, report });
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', await model.toBytes()));
  const ahead = { target: 'units', time: 'day', horizon: 2, models: ['exponential-smoothing', 'elastic-net'] };
  const { rows } = await foldrace.forecast(data, ahead);
  return page.slice(0, 15) + digest + ' ' + rows[1].upper;
};
globalThis.result = run();
globalThis.result.then(console.log);`;

export function testBundlers({ scratch, shell }, tools) {
  const vite = () => tools.scratch('node_modules/.bin/vite');
  const elsewhere = scratchFolder();
  const PAGE = '<!doctype html><script type="module" src="./main.js"></script>';
  let expected;

  describe('a bundled program', { timeout: 300_000 }, () => {
    beforeAll(() => {
      mkdirSync(scratch('app'));
      writeFileSync(scratch('app/package.json'), '{ "type": "module" }');
      writeFileSync(scratch('app/main.js'), program('foldrace'));
      writeFileSync(scratch('app/wasm.js'), program('foldrace/wasm'));
      writeFileSync(scratch('app/index.html'), PAGE);
      expected = shell('node app/main.js');
      expect(expected).toMatch(/^<!doctype html>(\d+,){31}\d+ [\d.]+\n$/);
    });

    test('foldrace/wasm runs unbundled on Node, Bun and Deno, and can be required', () => {
      const bin = tools.scratch('node_modules/.bin');
      for (const host of ['node', `${bin}/bun`, `${bin}/deno run -A`])
        expect(shell(`${host} app/wasm.js`), host).toBe(expected);
      expect(shell(`node -p "require('foldrace/wasm').rocAuc([0, 1], [1, 2])"`)).toBe('1\n');
    });

    test.each([
      ['cjs', 'main.cjs'],
      ['esm', 'main.mjs'],
    ])(
      'by esbuild for Node as %s takes the addon if it is installed, and else WebAssembly',
      (format, name) => {
        shell(
          `${ESBUILD} app/main.js --bundle --platform=node --format=${format} --outfile=out/${name}`,
        );
        expect(shell(`node out/${name} 2>&1`)).toBe(expected);
        cpSync(scratch(`out/${name}`), elsewhere(name));
        const alone = shell(`node ${name} 2>&1`, elsewhere(''));
        expect(alone).toContain(expected);
        expect(alone.match(/USING_WEBASSEMBLY/g)).toHaveLength(1);
      },
    );

    test('by Vite for Node', () => {
      shell(`${vite()} build --ssr main.js --outDir server`, scratch('app'));
      expect(shell('node app/server/main.js 2>&1')).toBe(expected);
    });

    test('by Vite for the browser', async () => {
      shell(`${vite()} build`, scratch('app'));
      await withPage(scratch('app/dist'), async ({ page, problems }) => {
        expect(`${await page.evaluate(() => result)}\n`).toBe(expected);
        expect(problems).toEqual([]);
      });
    });

    describe('by esbuild for the browser', () => {
      beforeAll(() => {
        shell(`${ESBUILD} app/main.js --bundle --outdir=site`);
        writeFileSync(scratch('site/index.html'), PAGE);
      });

      test('reads gzip and Parquet, refuses a path, and aborts', () =>
        withPage(scratch('site'), async ({ page, problems }) => {
          expect(`${await page.evaluate(() => result)}\n`).toBe(expected);
          const read = (bytes, options) =>
            page.evaluate(
              async ([all, own]) =>
                (await foldrace.readTable(new Blob([Uint8Array.from(all)]), own)).numRows,
              [[...bytes], options],
            );
          expect(await read(gzipSync(SALES))).toBe(730);
          expect(await read(readFileSync(PARQUET), { columns: ['long'] })).toBeGreaterThan(0);
          await expect(page.evaluate(() => foldrace.readTable('a.csv'))).rejects.toThrow(
            /no files here/,
          );
          // This fit would take hours, so the timer can fire only if it runs on another thread.
          const code = await page.evaluate((text) => {
            const model = {
              model: 'mlp',
              width: 1024,
              layers: 4,
              epochs: 10_000,
              earlyStopping: false,
            };
            const options = { target: 'units', model, signal: AbortSignal.timeout(1000) };
            return foldrace.fit(new Blob([text]), options).catch((error) => error.code);
          }, SALES);
          expect(code).toBe('ABORTED');
          expect(problems).toEqual([]);
        }));

      test('trains on the main thread where workers are forbidden', () =>
        withPage(
          scratch('site'),
          async ({ page }) => expect(`${await page.evaluate(() => result)}\n`).toBe(expected),
          { 'content-security-policy': "worker-src 'none'" },
        ));
    });
  });
}
