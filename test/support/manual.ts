// Runs the examples of a page of the manual in order, in a folder that starts with only the samples.
//
// A `js`, `sh` or `python` block is an example. A `text` block right after it, or else its `// →`
// comments, say what it prints; `…` stands for any text there. After the language may come:
//   NAME.mjs  the block is saved under that name, and not run
//   server    it runs until the page ends
//   manual    it installs, builds or needs a cluster, and is not run
import { exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { MAIN, ROOT } from './files';

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith('.md'))
  .map((name) => ({ name, text: readFileSync(join(ROOT, name), 'utf8') }));

export const pageNamed = (name) => PAGES.find((page) => page.name === name);

export function examplesOf({ text }) {
  const blocks = text.matchAll(
    /^```(js|sh|python) ?(.*)\n([\s\S]*?)^```\n(?:\n```text\n([\s\S]*?)^```)?/gm,
  );
  return Array.from(blocks, ([, language, mark, code, shown]) => ({
    language,
    mark,
    code,
    shown: shown ?? Array.from(code.matchAll(/^\/\/ → (.*)/gm), ([, line]) => line).join('\n'),
  }));
}

/** Adds what a short example takes as given: the package's functions, and a model. */
export function withGivens(code) {
  if (/^import /m.test(code)) return code;
  const names = Object.keys(require('foldrace')).join(', ');
  const model = /\bmodel\./.test(code)
    ? "const model = await fit('customers.csv', { target: 'churned', model: 'logistic' });"
    : '';
  return `import { ${names} } from 'foldrace';\n${model}\n${code}`;
}

/** Times differ from run to run, and spaces with them. */
const steady = (text) =>
  text
    .replace(/\b[\d.]+ m?s\b/g, 'TIME')
    .replace(/\s+/g, ' ')
    .trim();

export function expectShown(printed, shown) {
  const pieces = steady(shown)
    .split('…')
    .map((piece) => piece.trim().replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'));
  if (!new RegExp(`^${pieces.join('.*')}$`).test(steady(printed))) expect(printed).toBe(shown);
}

async function freePort() {
  const server = createServer().listen(0);
  await once(server, 'listening');
  const { port } = server.address();
  await promisify(server.close).call(server);
  return port;
}

/** As if the checkout were installed there. */
export function linkPackage(folder) {
  mkdirSync(join(folder, 'node_modules', '.bin'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules', 'foldrace'));
  writeFileSync(
    join(folder, 'node_modules', '.bin', 'foldrace'),
    `#!/bin/sh\nexec node "${MAIN}" "$@"\n`,
    { mode: 0o755 },
  );
  writeFileSync(join(folder, 'package.json'), '{}');
  cpSync(join(ROOT, 'samples'), folder, { recursive: true });
}

/** Examples in Python run only where `python` names one. */
export async function runPage(page, cwd, { python = undefined } = {}) {
  const env = {
    ...process.env,
    PATH: join(cwd, 'node_modules', '.bin') + delimiter + process.env.PATH,
  };
  const text = page.text.replace(/(localhost:|listen\()3000/g, `$1${await freePort()}`);
  const servers = [];
  const shell = async (script) =>
    (await promisify(exec)(`exec 2>&1; set -e\n${script}`, { cwd, env })).stdout;
  const interpret = (program, file, code) => {
    writeFileSync(join(cwd, file), code);
    return shell(`"${program}" ${file}`);
  };
  const serve = async (code) => {
    servers.push(
      spawn(`exec ${code}`, { cwd, env, shell: true, stdio: ['ignore', 'pipe', 'inherit'] }),
    );
    return String((await once(servers.at(-1).stdout, 'data'))[0]);
  };
  const runners = {
    sh: shell,
    js: (code) => interpret(process.execPath, 'example.mjs', withGivens(code)),
    python: python && ((code) => interpret(python, 'example.py', code)),
  };
  try {
    for (const { language, mark, code, shown } of examplesOf({ text })) {
      if (mark.endsWith('.mjs')) writeFileSync(join(cwd, mark), code);
      else if (mark !== 'manual' && runners[language])
        expectShown(await (mark === 'server' ? serve : runners[language])(code), shown);
    }
  } finally {
    for (const server of servers) server.kill();
  }
}
