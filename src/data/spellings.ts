// Texts that differ only in letter case, spaces or Unicode form are one value.
import { sortLabels } from './labels';

/** More single letters in both cases, or words with inner capitals, are a code in which case counts. */
const MOST_CASE_CODES = 8;
const CASE_CODE = /^\p{Ll}$|[\p{Ll}\d]\p{Lu}\p{Ll}|\p{Ll}\p{Lu}/u;

export const plain = (text: string): string => text.normalize().trim().replace(/\s+/g, ' ');
export const folded = (text: string): string => plain(text).toLowerCase();

/** The sets of two or more texts that have the same key. */
export function alikeSets(texts: Iterable<string>, key: (text: string) => unknown): string[][] {
  const sets = new Map<unknown, string[]>();
  for (const text of texts) {
    const own = key(text);
    if (!sets.get(own)?.push(text)) sets.set(own, [text]);
  }
  return [...sets.values()].filter((set) => set.length > 1);
}

/** For each text that has a commoner spelling, the commonest. `counts` has the rows of each text. */
export function commonestSpellings(counts: Map<string, number>): Map<string, string> {
  let sets = alikeSets(counts.keys(), folded);
  if (sets.filter((set) => set.some((text) => CASE_CODE.test(text))).length > MOST_CASE_CODES)
    sets = alikeSets(counts.keys(), plain);
  const rowsOf = (text: string): number => counts.get(text) as number;
  return new Map(
    sets.flatMap((set) => {
      const [commonest, ...others] = sortLabels(set).sort(
        (a, b) => rowsOf(b) - rowsOf(a) || a.length - b.length,
      );
      return others.map((text): [string, string] => [text, commonest]);
    }),
  );
}
