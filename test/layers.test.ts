// The folders of src/ are layers. Every kind of import counts: static, type, dynamic and require.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { expect, test } from 'vitest';

/** From the top. Each may import from those after it. */
const LAYERS = [
  'index.ts',
  'runtime.ts',
  'cli',
  'api',
  'report',
  'forecast',
  'executors',
  'search',
  'model',
  'metrics',
  'splits',
  'data',
  'core',
];

const SOURCE = join(__dirname, '..', 'src');
const IMPORT =
  /\b(?:from |import |(?:import|require(?:\.resolve)?)\(\s*|module )['"`]([\w@.][^'"`\s]*)['"`]/g;

const files = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(sep, '/'));

function resolve(file: string, specifier: string): string {
  const path = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '');
  return existsSync(join(SOURCE, `${path}.ts`)) ? `${path}.ts` : posix.join(path, 'index.ts');
}

const specifiers = files.flatMap((from) =>
  [...readFileSync(join(SOURCE, from), 'utf8').matchAll(IMPORT)].map(([, specifier]) => ({
    from,
    specifier,
  })),
);

const imports = specifiers
  .filter(({ specifier }) => specifier.startsWith('.'))
  .map(({ from, specifier }) => ({ from, to: resolve(from, specifier) }))
  .filter(({ to }) => !to.startsWith('..'));

const layerOf = (file: string): number => LAYERS.indexOf(file.split('/')[0]);

/** For each folder, the folders beside it that it imports from, at any depth. */
function siblingImports(): Map<string, Set<string>> {
  const graph = new Map<string, Set<string>>();
  for (const { from, to } of imports) {
    const [own, other] = [from, to].map((file) => file.split('/').slice(0, -1));
    const depth = own.findIndex((name, index) => name !== other[index]);
    if (depth < 0 || depth >= other.length) continue;
    const [source, target] = [own, other].map((names) => names.slice(0, depth + 1).join('/'));
    graph.set(source, (graph.get(source) ?? new Set<string>()).add(target));
  }
  return graph;
}

test('every file is in a layer, and every import is understood', () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(({ to }) => !files.includes(to))).toEqual([]);
});

test('no import points to a higher layer', () => {
  expect(imports.filter(({ from, to }) => layerOf(to) < layerOf(from))).toEqual([]);
});

function circlesIn(graph: Map<string, Set<string>>): string[] {
  const circles: string[] = [];
  const done = new Set<string>();
  const visit = (name: string, path: string[]): void => {
    if (path.includes(name)) {
      circles.push([...path.slice(path.indexOf(name)), name].join(' -> '));
    } else if (!done.has(name)) {
      for (const next of graph.get(name) ?? []) visit(next, [...path, name]);
      done.add(name);
    }
  };
  for (const name of graph.keys()) visit(name, []);
  return circles;
}

test('no folders import each other in a circle', () => {
  expect(circlesIn(siblingImports())).toEqual([]);
});

test('no file imports itself through others', () => {
  const graph = new Map(files.map((file) => [file, new Set<string>()]));
  for (const { from, to } of imports) graph.get(from)?.add(to);
  expect(circlesIn(graph)).toEqual([]);
});

test('libraries are imported by their names alone, never by a path inside them', () => {
  const libraries = specifiers.filter(({ specifier }) => !/^(\.|node:|foldrace:)/.test(specifier));
  expect(libraries.map(({ specifier }) => specifier)).toContain('apache-arrow');
  const inner = libraries.filter(({ specifier }) => /^(@[^/]+\/)?[^@/]+\//.test(specifier));
  // That library has no other entry point.
  expect(inner.map(({ specifier }) => specifier)).toEqual(['@noble/hashes/sha2']);
});
