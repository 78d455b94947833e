import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licences of the libraries in one of esbuild's bundles, as a comment. */
export function licenceComment({ outputs }) {
  const libraries = Object.values(outputs)
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  const notices = [...new Set(libraries)].map((folder) => {
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    const text = file ? read(file) : `Licence: ${JSON.parse(read('package.json')).license}\n`;
    return `${folder.split('node_modules/').pop()}\n\n${text}`;
  });
  // A browser drops carriage returns before it checks a script's hash.
  return `/*!\n${notices.join('\n').replaceAll('\r', '').replaceAll('*/', '* /')}*/\n`;
}
