// Finds the known category that a new cell means.
import { MISSING_IN_TEXT, MISSING_UNLESS_QUOTED, parseDate, ValueReader } from '../data/cells';
import { folded, plain } from '../data/spellings';

const DECIMAL = /^([+-]?)(?=\.?\d)0*(\d*)(?:\.(\d*))?$/;
/** Before three digits, a comma may separate thousands. */
const DECIMAL_COMMA = /,(?!\d{3}$)/;
const WHOLE_WORD = /^(true|false|yes|no)$/;

/** By its digits, since long identifiers that differ may be the same double. */
function numberKey(text: string): string | undefined {
  const match = DECIMAL.exec(plain(text).replace(DECIMAL_COMMA, '.'));
  if (!match) return undefined;
  const [, sign, whole, fraction = ''] = match;
  let end = fraction.length;
  while (fraction[end - 1] === '0') end--;
  const size = `${whole}.${fraction.slice(0, end)}`;
  return sign === '-' && size !== '.' ? `-${size}` : size;
}

type Key = (text: string) => string | number | undefined;

/** N may be north and NO Norway, so only a column of answers takes one answer for another. */
function booleanKey(known: readonly string[]): Key {
  const reader = new ValueReader('boolean', { missing: [] });
  const answer = (text: string): number | undefined =>
    plain(text) === '' ? undefined : reader.one(folded(text).replace(/^([01])\.0+$/, '$1'));
  const word = (text: string): number | undefined =>
    WHOLE_WORD.test(folded(text)) ? answer(text) : undefined;
  const hasBoth = (key: Key): boolean =>
    [0, 1].every((value) => known.some((level) => key(level) === value));
  if (known.every((level) => answer(level) !== undefined) && hasBoth(answer)) return answer;
  return hasBoth(word) ? word : () => undefined;
}

export class Categories {
  private readonly known: Set<string>;
  private readonly markers: Set<string>;
  /** From the strictest likeness to the loosest. Null stands for a key that several share. */
  private likenesses?: { key: Key; levels: Map<unknown, string | null> }[];

  /** With `exact`, no other spelling matches. */
  constructor(
    private readonly levels: readonly string[],
    missing: readonly string[] = [...MISSING_UNLESS_QUOTED, ...MISSING_IN_TEXT],
    private readonly exact = false,
  ) {
    this.known = new Set(levels);
    this.markers = new Set(['', ...missing]);
  }

  has(text: string): boolean {
    return this.known.has(text);
  }

  /** The category that the text means; undefined for a missing value; or else the text itself. */
  resolve(text: string): string | undefined {
    if (this.known.has(text)) return text;
    if (this.markers.has(text)) return undefined;
    return (this.exact ? undefined : this.alike(text)) ?? text;
  }

  /** The one category that is spelt like the text, if there is just one. */
  alike(text: string): string | undefined {
    this.likenesses ??= [
      plain,
      folded,
      numberKey,
      booleanKey(this.levels),
      (cell: string) => parseDate(plain(cell)),
    ].map((key) => {
      const levels = new Map<unknown, string | null>();
      for (const level of this.levels) {
        const own = key(level);
        if (own !== undefined) levels.set(own, levels.has(own) ? null : level);
      }
      return { key, levels };
    });
    for (const { key, levels } of this.likenesses) {
      const found = levels.size > 0 ? levels.get(key(text)) : undefined;
      if (found !== undefined) return found ?? undefined;
    }
    return undefined;
  }
}
