// The packed package, installed without scripts.
import {
  copyFileSync,
  existsSync,
  readdirSync,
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
import { emptyProject, testUses } from './project';

const project = emptyProject();
const { scratch, shell } = project;
const emptyFolder = scratchFolder();
const runtimes = emptyProject();
let packed;

beforeAll(() => {
  packed = project.pack();
  shell(`npm install --ignore-scripts "${packed}"`);
});

test("it is under 10 MB, and under 40 MB with its dependencies, but for other platforms' prebuilds", () => {
  const others = TARGETS.filter((target) => !isHost(target) && existsSync(join(ROOT, target.file)));
  expect(statSync(packed).size).toBeLessThan(others.length > 0 ? 15e6 : 10e6);
  const sizes = readdirSync(scratch('node_modules'), { recursive: true })
    .filter((name) => !others.some(({ file }) => name.endsWith(file)))
    .map((name) => statSync(scratch(`node_modules/${name}`)).size);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThan(40e6);
});

test('it holds every prebuild that has been made', () => {
  const within = (folder) => TARGETS.filter(({ file }) => existsSync(join(folder, file)));
  expect(within(scratch('node_modules/foldrace'))).toEqual(within(ROOT));
  expect(within(ROOT)).not.toEqual([]);
});

testBinaries(scratch('node_modules/foldrace'));
testUses(project);

test('the first lesson, followed in an empty folder, prints what it shows', async () => {
  copyFileSync(packed, emptyFolder(basename(packed)));
  await runPage(pageNamed('docs/first-lesson.md'), emptyFolder(''));
});

test.each([
  ['bun@1', 'bun'],
  ['deno@2', 'deno run --allow-all'],
])('%s trains, saves, loads and predicts as Node does', (release, command) => {
  runtimes.shell(`npm install ${release}`);
  writeFileSync(
    scratch('smoke.mjs'),
    `import { loadModel, train } from 'foldrace';
     const file = 'node_modules/foldrace/samples/sales.csv';
     await (await train(file, { target: 'units', effort: 'quick' })).model.save('sales.foldrace');
     console.log(JSON.stringify([...(await (await loadModel('sales.foldrace')).predict(file))]));`,
  );
  const expected = JSON.parse(shell('node smoke.mjs'));
  expect(expected).toHaveLength(730);
  expect(
    JSON.parse(shell(`${runtimes.scratch('node_modules/.bin/')}${command} smoke.mjs`)),
  ).toEqual(expected);
});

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

test('where no prebuild fits, the command says how to build one', () => {
  const prebuilds = scratch('node_modules/foldrace/prebuilds');
  renameSync(prebuilds, `${prebuilds}-aside`);
  try {
    expect(() => shell('npx --no foldrace models')).toThrow(/CMake.*\n +node ".*install\.mjs"/);
  } finally {
    renameSync(`${prebuilds}-aside`, prebuilds);
  }
});
