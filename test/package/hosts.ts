// foldrace/runtime gives the addon's bits in every host.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { loadModel, readTable, train } from '../../src';
import { withPage } from '../support/browser';
import { DATA, dataFile, fixture, QUICK, ROOT } from '../support/files';
import { fingerprint } from './fingerprint.mjs';

/** The default models learn from so many rows. FOLDRACE_SUITE_ROWS=1e9 takes whole tables, and minutes. */
const SUITE_ROWS = Number(process.env.FOLDRACE_SUITE_ROWS ?? 300);

function fixtureCases() {
  const { rows, files } = fixture('saved/predictions.json');
  const base64 = (name) => readFileSync(join(ROOT, 'test/fixtures/saved', name), 'base64');
  return [
    ...Object.entries(files).map(([name, own]) => ({
      name,
      model: base64(name),
      rows: own.rows ?? rows,
    })),
    { name: 'trained', model: base64('v3-trained.model'), rows: rows },
  ];
}

async function suiteCases() {
  const cases = [];
  const index = DATA ? JSON.parse(readFileSync(dataFile('suite/index.json'), 'utf8')) : [];
  for (const { name, target, task } of index.filter((_, at) => !QUICK || at % 4 === 0)) {
    const all = (await readTable(dataFile(`suite/${name}.csv.gz`))).toArray();
    const step = Math.ceil(all.length / SUITE_ROWS);
    const rows = all.filter((_, at) => at % step === 0).map((row) => row.toJSON());
    const options = { target, task: task === 'regression' ? task : 'classification', bootstrap: 0 };
    const { model } = await train(rows, options);
    const bytes = Buffer.from(await model.toBytes());
    cases.push({ name, model: bytes.toString('base64'), rows: rows.slice(0, 100) });
  }
  return cases;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export function testHosts({ scratch, shell }, tools) {
  const bin = (name) => tools.scratch(`node_modules/.bin/${name}`);
  const IMPORTS = `import { loadModel } from 'foldrace/runtime'; import { fingerprint } from './fingerprint.mjs';`;
  const bundle = (contents, options) =>
    buildSync({
      stdin: { contents, resolveDir: scratch('') },
      bundle: true,
      format: 'esm',
      ...options,
    });
  let cases;
  let expected;
  const expectSame = (found) => {
    expect(found).toHaveLength(cases.length);
    for (const [at, { name }] of cases.entries())
      expect(JSON.parse(found[at]), name).toEqual(JSON.parse(expected[at]));
  };

  describe('foldrace/runtime', { timeout: 300_000 }, () => {
    beforeAll(async () => {
      copyFileSync(join(__dirname, 'fingerprint.mjs'), scratch('fingerprint.mjs'));
      writeFileSync(
        scratch('cases.json'),
        JSON.stringify([...fixtureCases(), ...(await suiteCases())]),
      );
      cases = JSON.parse(readFileSync(scratch('cases.json'), 'utf8'));
      expected = [];
      for (const each of cases) expected.push(await fingerprint(loadModel, each));
    });

    test('is under 500 kB in gzip, and imports and evaluates nothing', () => {
      const text = readFileSync(scratch('node_modules/foldrace/dist/bundles/runtime.mjs'), 'utf8');
      expect(gzipSync(text).length).toBeLessThan(500e3);
      expect(text.match(/["']node:|\bimport[("{]|\beval\(|\bFunction\(/g)).toBeNull();
    });

    test.each(['node', 'bun', 'deno'])('gives the same bits in %s', (host) => {
      writeFileSync(
        scratch('host.mjs'),
        `${IMPORTS} import { readFileSync, writeFileSync } from 'node:fs';
         const found = [];
         for (const each of JSON.parse(readFileSync('cases.json', 'utf8'))) found.push(await fingerprint(loadModel, each));
         writeFileSync('found-${host}.json', JSON.stringify(found));`,
      );
      shell(`${{ node: 'node', bun: bin('bun'), deno: `${bin('deno')} run -RW` }[host]} host.mjs`);
      expectSame(JSON.parse(readFileSync(scratch(`found-${host}.json`), 'utf8')));
    });

    test('gives the same bits in Chromium, on a page that allows no eval and no worker', async () => {
      bundle(`${IMPORTS} globalThis.run = (each) => fingerprint(loadModel, each);`, {
        outfile: scratch('page/main.js'),
      });
      writeFileSync(
        scratch('page/index.html'),
        '<!doctype html><script type="module" src="main.js"></script>',
      );
      const policy = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'none'";
      await withPage(
        scratch('page'),
        async ({ page, problems }) => {
          const found = [];
          for (const each of cases)
            found.push(await page.evaluate((text) => run(JSON.parse(text)), JSON.stringify(each)));
          expectSame(found);
          expect(problems).toEqual([]);
        },
        { 'content-security-policy': policy },
      );
    });

    test('gives the same bits in workerd, bundled with the conditions that Wrangler sets', async () => {
      bundle(
        `${IMPORTS} export default { fetch: async (request) => new Response(await fingerprint(loadModel, await request.json())) };`,
        {
          outfile: scratch('worker/main.js'),
          conditions: ['workerd', 'worker', 'browser'],
          external: ['./runtime.wasm'],
        },
      );
      copyFileSync(
        scratch('node_modules/foldrace/dist/bundles/runtime.wasm'),
        scratch('worker/runtime.wasm'),
      );
      const address = `127.0.0.1:${await freePort()}`;
      writeFileSync(
        scratch('worker/config.capnp'),
        `using Workerd = import "/workerd/workerd.capnp";
         const config :Workerd.Config = (
           services = [(name = "main", worker = (compatibilityDate = "2025-06-01", modules = [
             (name = "main.js", esModule = embed "main.js"), (name = "runtime.wasm", wasm = embed "runtime.wasm")]))],
           sockets = [(name = "http", address = "${address}", http = (), service = "main")]);`,
      );
      const server = spawn(bin('workerd'), ['serve', scratch('worker/config.capnp')], {
        stdio: 'inherit',
      });
      const ask = async (each) =>
        (await fetch(`http://${address}/`, { method: 'POST', body: JSON.stringify(each) })).text();
      try {
        while (server.exitCode === null && !(await ask(cases[0]).catch(() => false)))
          await setTimeout(100);
        const found = [];
        for (const each of cases) found.push(await ask(each));
        expectSame(found);
      } finally {
        server.kill();
      }
    });

    test('can be required, and says what it cannot do', () => {
      writeFileSync(
        scratch('refusals.cjs'),
        `const { model } = require('./cases.json')[0];
         require('foldrace/runtime').loadModel(Buffer.from(model, 'base64')).then(async (loaded) => {
           for (const call of [() => loaded.evaluate([]), () => loaded.evaluate([]), () => loaded.predict('a.csv')])
             await call().catch(({ message }) => console.log(message));
         });`,
      );
      expect(shell('node refusals.cjs')).toMatch(/^(.*only predicts.*\n){2}.*reads no files/);
    });
  });
}
