// Opens a file or a path as a table. The readers load only then, and some bundles have none.
import { whileOpen } from './table-file';

export const withTable = whileOpen(async (file, options) =>
  typeof file === 'string'
    ? (await import('./path.js')).openPath(file, options)
    : (await import('./file.js')).openFile(file, options),
);
