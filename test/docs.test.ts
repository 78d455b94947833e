// The manual's examples compile, run and print what it shows, and its links lead somewhere.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runTsc, scratchFolder } from './support/files';
import {
  examplesOf,
  expectShown,
  linkPackage,
  PAGES,
  pageNamed,
  runPage,
  withGivens,
} from './support/manual';

const scratch = scratchFolder();
const slug = (name) => name.replaceAll(/\W/g, '-');
// The tests of Spark and of the packed package run these.
const ELSEWHERE = ['docs/guides/spark.md', 'docs/first-lesson.md'];

test.each(PAGES.filter((page) => examplesOf(page).length > 0 && !ELSEWHERE.includes(page.name)))(
  '$name prints what it shows',
  async (page) => {
    linkPackage(scratch(slug(page.name)));
    await runPage(page, scratch(slug(page.name)));
  },
);

test('only times and what is elided may differ from what is shown', () => {
  expectShown('a  0.5   12 ms\nb\nc', 'a 0.5 1.2 s\n…\nc');
  expect(() => expectShown('a 0.6 12 ms\nb\nc', 'a 0.5 12 ms\n…\nc')).toThrow();
  expect(() => expectShown('a', '')).toThrow();
});

test('every example compiles as strict TypeScript', () => {
  const folder = join(ROOT, 'build', 'docs');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const page of PAGES) {
    for (const [index, { language, code }] of examplesOf(page).entries()) {
      if (language === 'js')
        writeFileSync(join(folder, `${slug(page.name)}-${index}.mts`), withGivens(code));
    }
  }
  expect(readdirSync(folder)).toContain('docs-api-model-md-0.mts');
  // The bundles, which hold a copy of these types, are not built for the tests.
  const paths = { 'foldrace/runtime': ['../../dist/runtime.d.ts'] };
  const compilerOptions = { rootDir: '.', noEmit: true, noUnusedLocals: false, paths };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: '../../tsconfig.json', compilerOptions, include: ['.'] }),
  );
  expect(runTsc(['-p', folder])).toMatchObject({ stdout: '', status: 0 });
});

test('every link leads to a file, and to a heading in it', () => {
  const headings = ({ text }) =>
    Array.from(text.matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap(({ name, text }) =>
    Array.from(text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)/g), ([, file, heading]) => ({
      from: name,
      file: file ? join(dirname(name), file) : name,
      heading,
    })),
  );
  expect(links.map(({ file }) => file)).toContain(join('docs', 'speed.md'));
  const isBroken = ({ file, heading }) =>
    !existsSync(join(ROOT, file)) || (heading && !headings(pageNamed(file)).includes(heading));
  expect(links.filter(isBroken)).toEqual([]);
});

test('every code of an error or a warning has one entry, and no entry is left over', () => {
  const source = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(ROOT, 'src', name), 'utf8'))
    .join('\n');
  const places = source.match(/\bcode: .*|export type ErrorCode =[\s\S]*?';\n/g).join();
  const listed = Array.from(
    pageNamed('docs/codes.md').text.matchAll(/^\| `([A-Z_]+)`/gm),
    ([, code]) => code,
  );
  expect(listed.sort()).toEqual([...new Set(places.match(/(?<=')[A-Z_]{5,}(?=')/g))].sort());
});
