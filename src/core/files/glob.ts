// Paths with wildcards. Node 20 has no glob of its own.
import { basename, dirname } from '../platform/files';
import { statIfAny } from './stat';

export interface Glob {
  /** The deepest folder of the path that exists as it is spelt. */
  base: string;
  /** The names below it, of which some have wildcards. */
  steps: string[];
}

const WILDCARD = /[*?]|\[.+\]|\{.*,.*\}/;

/** Undefined for a plain path. What exists is never a pattern, whatever its name. */
export async function asGlob(path: string): Promise<Glob | undefined> {
  if (!WILDCARD.test(path) || path.includes('://')) return undefined;
  const steps: string[] = [];
  let base = path;
  for (; base !== dirname(base) && !(await statIfAny(base)); base = dirname(base))
    steps.unshift(basename(base));
  return steps.some((step) => WILDCARD.test(step)) ? { base, steps } : undefined;
}

/** The files and folders that match, sorted, each as the names that lead to it from the base. */
export async function expandGlob({ base, steps }: Glob): Promise<string[][]> {
  const { glob } = (await import('fast-glob')).default;
  // These have no meaning in our patterns, and are common in names such as "sales (2).csv".
  const pattern = steps.join('/').replace(/[()|]|^!/g, '\\$&');
  // At any depth, links might lead in a circle.
  const followSymbolicLinks = !steps.includes('**');
  const found = await glob(pattern, { cwd: base, onlyFiles: false, followSymbolicLinks });
  return found.sort().map((path) => path.split('/'));
}
