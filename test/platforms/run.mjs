// `npm run test:platform -- PLATFORM [vitest's arguments]`: tests a prebuild that `npm run prebuilds`
// has made. Another platform than this machine's is emulated, which takes Debian on x64.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, openSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { findTarget, isHost } from '../../scripts/prebuilds/targets.mjs';
import { ROOT } from '../../scripts/variant.mjs';
import { FOLDER, HOSTS } from './hosts.mjs';
import { record, TRAININGS } from './trainings.mjs';

const [name, ...more] = process.argv.slice(2);
const target = findTarget(name);
const vitest = [
  'node_modules/vitest/vitest.mjs',
  'run',
  '--config',
  'test/platforms/vitest.config.mts',
  ...more,
];
const variables = {
  ...process.env,
  PREBUILDS_ONLY: '1',
  FOLDRACE_TEST_PLATFORM: name,
  FOLDRACE_TEST_FOLDER: FOLDER,
};

function runHere(env) {
  return spawnSync(process.execPath, vitest, { stdio: 'inherit', env: { ...variables, ...env } })
    .status;
}

/** Vitest cannot reach workers across Wine, so all of it runs there, with its Windows dependencies. */
async function runUnderWine({ command: [wine, node], env }) {
  const cwd = join(FOLDER, 'windows');
  for (const part of [
    'src',
    'dist',
    'test',
    'scripts',
    'samples',
    'prebuilds',
    'package.json',
    'package-lock.json',
    'tsconfig.json',
  ]) {
    rmSync(join(cwd, part), { recursive: true, force: true });
    cpSync(join(ROOT, part), join(cwd, part), { recursive: true });
  }
  if (!existsSync(join(cwd, 'node_modules')))
    execFileSync('npm', ['ci', '--os', 'win32', '--cpu', 'x64', '--ignore-scripts'], { cwd });
  // Nor can its Node write to a pipe of Linux's.
  const log = openSync(join(FOLDER, 'wine.log'), 'w');
  const child = spawn(wine, [node, ...vitest], {
    cwd,
    stdio: ['ignore', log, log],
    env: { ...variables, ...env },
  });
  const [status] = await once(child, 'exit');
  process.stdout.write(readFileSync(join(FOLDER, 'wine.log')));
  return status;
}

function runEmulated() {
  if (!HOSTS[name]) throw new Error(`${name} can be tested only on itself.`);
  const host = HOSTS[name]();
  if (target.platform === 'win32') return runUnderWine(host);
  const launch = `exec ${host.command.map((word) => `"${word}"`).join(' ')}`;
  const settings = Object.entries(host.env ?? {}).map(([key, value]) => `${key}=${value} `);
  return runHere({ FOLDRACE_TEST_LAUNCH: settings.join('') + launch });
}

if (!existsSync(join(ROOT, target.file)))
  throw new Error(`There is no ${target.file}. Run \`npm run prebuilds -- ${name}\`.`);
mkdirSync(FOLDER, { recursive: true });
for (const training of TRAININGS) await record(training, join(FOLDER, 'expected'));
process.exitCode = (isHost(target) ? runHere({}) : await runEmulated()) ?? 1;
