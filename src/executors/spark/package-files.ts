// What an executor needs of this package, which Spark ships as one archive.

import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join, relative, sep } from 'node:path';
import { packageRoot } from '../../core/platform/package';

const ROOT = packageRoot();
const RUNS = /\.([cm]?js|json|node|wasm|dll|dylib|so(\.\d+)*)$/;

/** The path of each file, by its name in the archive. */
type Files = Record<string, string>;

async function addFolder(files: Files, folder: string, name: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const [path, inner] = [join(folder, entry.name), `${name}/${entry.name}`];
    if (entry.isDirectory() && entry.name !== 'node_modules' && inner !== 'dist/bundles')
      await addFolder(files, path, inner);
    else if (RUNS.test(entry.name)) files[inner] = path;
  }
}

/** A dependency goes to the top, unless another version is there; then inside the one that needs it. */
async function addDependencies(
  files: Files,
  folder: string,
  prefix: string,
  tops: Map<string, string>,
): Promise<void> {
  const manifest = join(folder, 'package.json');
  const { dependencies = {} } = JSON.parse(await readFile(manifest, 'utf8'));
  for (const name of Object.keys(dependencies).filter((each) => !each.startsWith('@types/'))) {
    const places = createRequire(manifest).resolve.paths(name) ?? [];
    const found = places.map((place) => join(place, name)).find((place) => existsSync(place));
    if (!found || tops.get(name) === found) continue;
    const inner = `${tops.has(name) ? prefix : ''}node_modules/${name}`;
    if (!tops.has(name)) tops.set(name, found);
    await addFolder(files, found, inner);
    await addDependencies(files, found, `${inner}/`, tops);
  }
}

export async function packageFiles(): Promise<Files> {
  const files: Files = { 'package.json': join(ROOT, 'package.json') };
  for (const folder of ['dist', 'prebuilds', 'build/Release'].map((name) => join(ROOT, name))) {
    if (existsSync(folder))
      await addFolder(files, folder, relative(ROOT, folder).replaceAll(sep, '/'));
  }
  await addDependencies(files, ROOT, '', new Map());
  return files;
}
