// The packed package, installed without scripts.

import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { isHost, TARGETS } from '../../scripts/prebuilds/targets.mjs';
import { ROOT, scratchFolder } from '../support/files';
import { pageNamed, runPage } from '../support/manual';
import { testBinaries } from './binaries';
import { testBundlers } from './bundlers';
import { testExample } from './example';
import { testHosts } from './hosts';
import { emptyProject, testUses } from './project';
import { testTypes } from './types';

const project = emptyProject();
const { scratch, shell } = project;
const emptyFolder = scratchFolder();
const tools = emptyProject();
let packed;

beforeAll(() => {
  packed = project.pack();
  shell(`npm install --ignore-scripts "${packed}"`);
  tools.shell('npm install bun@1 deno@2 workerd@1 vite@6');
});

test("it is under 10 MB, and under 45 MB with its dependencies, but for other platforms' prebuilds", () => {
  const others = TARGETS.filter((target) => !isHost(target) && existsSync(join(ROOT, target.file)));
  expect(statSync(packed).size).toBeLessThan(others.length > 0 ? 18e6 : 10e6);
  const sizes = readdirSync(scratch('node_modules'), { recursive: true })
    .filter((name) => !others.some(({ file }) => name.endsWith(file)))
    .map((name) => statSync(scratch(`node_modules/${name}`)).size);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThan(45e6);
});

test('it holds every prebuild that has been made', () => {
  const within = (folder) => TARGETS.filter(({ file }) => existsSync(join(folder, file)));
  expect(within(scratch('node_modules/foldrace'))).toEqual(within(ROOT));
  expect(within(ROOT)).not.toEqual([]);
});

testBinaries(scratch('node_modules/foldrace'));
testUses(project);
testHosts(project, tools);
testBundlers(project, tools);
testExample(project);
testTypes(project);

test('the first lesson, followed in an empty folder, prints what it shows', async () => {
  copyFileSync(packed, emptyFolder(basename(packed)));
  await runPage(pageNamed('docs/first-lesson.md'), emptyFolder(''));
});

test.each(['bun', 'deno run --allow-all'])(
  '%s trains, saves, loads and predicts as Node does',
  (command) => {
    writeFileSync(
      scratch('smoke.mjs'),
      `import { loadModel, train } from 'foldrace';
     const file = 'node_modules/foldrace/samples/sales.csv';
     await (await train(file, { target: 'units', effort: 'quick' })).model.save('sales.foldrace');
     console.log(JSON.stringify([...(await (await loadModel('sales.foldrace')).predict(file))]));`,
    );
    const expected = JSON.parse(shell('node smoke.mjs'));
    expect(expected).toHaveLength(730);
    expect(JSON.parse(shell(`${tools.scratch('node_modules/.bin/')}${command} smoke.mjs`))).toEqual(
      expected,
    );
  },
);

test.runIf(process.platform === 'linux')("the OpenMP runtime in use is the package's own", () => {
  const maps = shell(
    `node -p "require('foldrace').rocAuc([0, 1], [0, 1]); fs.readFileSync('/proc/self/maps', 'utf8')"`,
  );
  const own = realpathSync(
    scratch(`node_modules/foldrace/prebuilds/linux-${process.arch}/libgomp.so.1`),
  );
  expect([...new Set(maps.match(/\S*libgomp\S*/g))]).toEqual([own]);
});

test('publint and arethetypeswrong find nothing', () => {
  expect(shell(`npx --no publint --strict "${packed}"`, ROOT)).toContain('All good');
  expect(shell(`npx --no attw "${packed}"`, ROOT)).toContain('No problems found');
});

test('where no prebuild fits, WebAssembly takes over with the same results, and says so once', () => {
  const command =
    'npx --no foldrace train node_modules/foldrace/samples/sales.csv --target units --effort quick --out';
  shell(`${command} addon.foldrace`);
  const prebuilds = scratch('node_modules/foldrace/prebuilds');
  renameSync(prebuilds, `${prebuilds}-aside`);
  try {
    expect(shell(`${command} wasm.foldrace 2>&1`).match(/USING_WEBASSEMBLY/g)).toHaveLength(1);
  } finally {
    renameSync(`${prebuilds}-aside`, prebuilds);
  }
  expect(readFileSync(scratch('wasm.foldrace'))).toEqual(readFileSync(scratch('addon.foldrace')));
});
