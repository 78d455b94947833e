// Makes dist/bundles: foldrace for hosts other than Node, and for bundlers. docs/architecture.md has the table.
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { build } from 'esbuild';
import { licenceComment } from '../licences.mjs';
import { ROOT } from '../variant.mjs';
import { COMPILED } from './compile.mjs';
import { importsForRequires, PLATFORM, replacing, virtual, without } from './plugins.mjs';

const OUT = join(ROOT, 'dist', 'bundles');
const NEEDS_NODE = {
  'formats/path': 'There are no files here, so a path cannot be read. Give a Blob, a File or rows.',
  'formats/copy':
    'A workbook, or a Parquet or Arrow file in gzip, can be read only on Node. Save it as CSV.',
  'xlsx/index': 'A workbook can be read only on Node. Save it as CSV.',
  'api/predict': '`predictFile` needs files, and there are none here. Use `predict`.',
  'search/checkpoint': 'A checkpoint needs a file, and there are none here.',
  'search/fingerprint': 'A checkpoint needs a file, and there are none here.',
  'spark/executor': 'Spark needs foldrace on Node.',
};
const ONLY_PREDICTS = {
  'formats/path': 'foldrace/runtime reads no files. Give it rows, columns or an Arrow table.',
  'formats/file': 'foldrace/runtime reads no files. Give it rows, columns or an Arrow table.',
  '': 'foldrace/runtime only predicts and explains. Use foldrace/wasm for this.',
};

const isCompiled = existsSync(join(COMPILED, 'full.mjs'));
const glueOf = (name) =>
  isCompiled
    ? readFileSync(join(COMPILED, `${name}.mjs`), 'utf8').replaceAll('import.meta.url', '""')
    : 'export default () => {}';
const packedOf = (name) =>
  JSON.stringify(
    isCompiled
      ? deflateRawSync(readFileSync(join(COMPILED, `${name}.wasm`)), { level: 9 }).toString(
          'base64',
        )
      : '',
  );

/** The module is text within the script, so that no bundler has to be told of a second file. */
const unpacking = (definePacked) => `import { inflateSync } from 'fflate';
${definePacked}
export function compiledModule() {
  if (!packed) throw new Error('This copy of foldrace was built without Emscripten.');
  return new WebAssembly.Module(inflateSync(Buffer.from(packed, 'base64')));
}`;
const embedded = (name) => unpacking(`const packed = ${packedOf(name)};`);
const SHARED = unpacking("import packed from './full.cjs';");

async function bundled(entry, options) {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    absWorkingDir: ROOT,
    bundle: true,
    write: false,
    metafile: true,
    target: 'es2022',
    format: 'esm',
    logOverride: { 'empty-import-meta': 'silent' },
    ...options,
  });
  return outputFiles[0].text + licenceComment(metafile);
}

const make = async (name, entry, options) =>
  writeFileSync(join(OUT, name), await bundled(entry, options));

/**
 * emnapi tries `new Function` at its start, which a strict page would report, and it works without.
 * It frees memory by a timer, which a Cloudflare Worker may not set between requests.
 */
async function instanceOf(name) {
  const text = await bundled(`${PLATFORM}/wasm/instance.ts`, {
    define: { Function: 'Object', process: 'undefined', setImmediate: 'soon' },
    banner: { js: 'const soon = (work) => queueMicrotask(work);' },
    plugins: [virtual({ 'foldrace:glue': glueOf(name) })],
  });
  return replacing({}, { 'wasm/instance': text });
}

const forWeb = (engine, refused, ...plugins) => ({
  platform: 'browser',
  minify: true,
  keepNames: true,
  inject: [`${PLATFORM}/web/buffer.ts`],
  define: { 'process.platform': '"web"' },
  plugins: [
    without(refused),
    replacing({ host: 'web/host', files: 'web/files', codecs: 'web/codecs', engine }),
    importsForRequires(['apache-arrow']),
    ...plugins,
  ],
});

async function makeRuntime() {
  const instance = await instanceOf('runtime');
  const options = (module) =>
    forWeb('web/runtime-engine', ONLY_PREDICTS, instance, virtual({ 'foldrace:module': module }));
  await make('runtime.mjs', 'src/runtime.ts', options(embedded('runtime')));
  await make('runtime.cjs', 'src/runtime.ts', { ...options(embedded('runtime')), format: 'cjs' });
  // Cloudflare's Workers may not compile WebAssembly as they run. They import it.
  const imported =
    "import module from './runtime.wasm'; export const compiledModule = () => module;";
  await make('runtime.workerd.mjs', 'src/runtime.ts', {
    ...options(imported),
    external: ['./runtime.wasm'],
  });
  if (isCompiled) copyFileSync(join(COMPILED, 'runtime.wasm'), join(OUT, 'runtime.wasm'));
}

async function makeFull() {
  const instance = await instanceOf('full');
  const worker = await bundled(`${PLATFORM}/wasm/worker.ts`, {
    format: 'iife',
    globalName: 'foldraceWorker',
    minify: true,
    plugins: [instance],
  });
  const engine = (module) => [
    instance,
    virtual({
      'foldrace:module': module,
      'foldrace:worker': `export default ${JSON.stringify(worker)}`,
    }),
  ];
  await make(
    'web.mjs',
    'src/index.ts',
    forWeb('web/engine', NEEDS_NODE, ...engine(embedded('full'))),
  );

  writeFileSync(join(OUT, 'full.cjs'), `module.exports = ${packedOf('full')};\n`);
  const forNode = (format, ...plugins) => ({
    platform: 'node',
    format,
    external: ['./full.cjs', 'apache-arrow'],
    plugins: [
      ...plugins,
      ...engine(SHARED),
      ...(format === 'esm' ? [importsForRequires(['apache-arrow'])] : []),
    ],
  });
  await make('engine.js', `${PLATFORM}/wasm/engine.ts`, forNode('cjs'));
  await make('node.mjs', 'src/index.ts', forNode('esm', replacing({ package: 'bundled/package' })));
  const onWebAssembly = [
    without({ 'spark/executor': "Spark needs the native engine. Import from 'foldrace'." }),
    replacing({ engine: 'bundled/wasm-engine' }),
  ];
  await make('wasm.mjs', 'src/index.ts', forNode('esm', ...onWebAssembly));
  await make('wasm.cjs', 'src/index.ts', forNode('cjs', ...onWebAssembly));
}

rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT, { recursive: true });
await makeRuntime();
await makeFull();
for (const name of ['index', 'runtime'])
  writeFileSync(join(OUT, `${name}.d.mts`), `export * from '../${name}.js';\n`);
if (!isCompiled)
  console.error('The bundles have no WebAssembly. `npm run build:wasm` compiles it.');
