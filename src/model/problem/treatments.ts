// How each column is treated: what is derived from it, besides its own values.

import type { Warning } from '../../core/errors';
import type { DerivedColumn } from '../../core/native/engine';
import { invalidOption, type RunOptions } from '../../core/options';
import { show } from '../../core/text/show';
import { arrayOf, inTurns } from '../../core/turns';
import { orderOf } from '../../data/cells';
import { levelCounts } from '../../data/columns';
import type { Column, NumericColumn, TextColumn } from '../../data/frame';
import type { Feature } from './features';
import { isNumberedIdentifier, manyValuesSign } from './identifiers';
import { evenSample, findSharedParts } from './shared-parts';

export const TREATMENTS = ['plain', 'calendar', 'target-means', 'text'] as const;

export type Treatment = (typeof TREATMENTS)[number];

export interface ColumnTreatment {
  column: string;
  /** How its own values are used. Of a code or an address only the shared parts are, and of free text none. */
  as: 'number' | 'category' | 'shared parts' | 'free text' | 'left out';
  derived: Exclude<Treatment, 'plain'>[];
  /** The columns with which it shares target means. */
  pairedWith: string[];
}

/** Up to this many categories, every learner does well with the categories themselves. */
const FEW_CATEGORIES = 32;
/** With target means, a column is of use while a tenth of its rows repeat a value. */
const IDENTIFIER_SHARE = 0.9;
/** So many values that are in one row each may be names, which a saved model must not hold. */
const MANY_SINGLES = 5;
const SAMPLED_TEXTS = 500;

const UNSPACED = /[\u0e00-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]{3}/;
const isPhrase = (text: string): boolean =>
  UNSPACED.test(text) || text.split(/\s+/).filter((word) => /\p{L}/u.test(word)).length > 1;
const isWord = (text: string): boolean => /^[\p{L}\p{M}\p{P}]{5,}$/u.test(text);

function shareOf(texts: string[], holds: (text: string) => boolean): number {
  const sample = evenSample(texts, SAMPLED_TEXTS);
  return sample.filter((text) => holds(text.slice(0, 200))).length / sample.length;
}

/** The categories that occur in the column, those in two rows or more, and how many rows hold any. */
async function usedLevels(column: TextColumn, { signal }: RunOptions) {
  const counts = levelCounts(column);
  const found = { used: [] as string[], repeated: [] as string[], present: 0 };
  await inTurns(counts.length, signal, (begin, end) => {
    for (let code = begin; code < end; code++) {
      if (counts[code] > 0) found.used.push(column.levels[code]);
      if (counts[code] > 1) found.repeated.push(column.levels[code]);
      found.present += counts[code];
    }
  });
  return found;
}

/** What the options say of one column. */
export interface Wishes extends RunOptions {
  derive: boolean;
  /** It overrules what the cells suggest. */
  asked?: Treatment;
  /** Whether the column is used even if it looks like an identifier. */
  isWanted: boolean;
  /** Whether it orders the splits. The engine holds such a column within its training range. */
  isTime: boolean;
}

/** What a feature has besides its column's name, type and reading; or why nothing can be learnt. */
type Use = Pick<Feature, 'levels' | 'ngrams' | 'parts' | 'derive'> | string;

const meansFor = (levels: string[]): Feature['derive'] =>
  levels.length > FEW_CATEGORIES ? 'target-means' : 'if-paired';

async function useOfText(column: TextColumn, wishes: Wishes): Promise<Use> {
  const { derive, asked, isWanted } = wishes;
  const { used, repeated, present } = await usedLevels(column, wishes);
  const manyValues = manyValuesSign(used.length, present);
  if (asked === 'target-means') return { levels: used, derive: asked };
  if (asked === 'plain' || (!derive && !asked))
    return (!isWanted && manyValues) || { levels: used };
  const arePhrases = shareOf(used, isPhrase) >= 0.3;
  // Codes and addresses are distinct in nearly every row, and not made of words.
  const codes = !asked && !arePhrases && manyValuesSign(used.length, present, IDENTIFIER_SHARE);
  const shared = codes && (await findSharedParts(used, wishes));
  if (shared)
    return { levels: shared.levels, parts: shared.parts, derive: meansFor(shared.levels) };
  if (codes && !isWanted) return codes;
  if (manyValues && (asked === 'text' || arePhrases)) return { levels: [], ngrams: true };
  const hasWords =
    used.length > FEW_CATEGORIES && shareOf(used, (text) => isPhrase(text) || isWord(text)) >= 0.5;
  return {
    levels: used.length - repeated.length >= MANY_SINGLES ? repeated : used,
    derive: meansFor(used),
    ...((hasWords || asked === 'text') && { ngrams: true }),
  };
}

async function useOfNumbers(column: NumericColumn, wishes: Wishes): Promise<Use> {
  const { derive, asked, isWanted, isTime } = wishes;
  const { type } = column;
  if (isTime && !asked) return { derive: type === 'date' ? 'time' : 'counter' };
  if (!isWanted && type === 'number' && (await isNumberedIdentifier(column, wishes)))
    return 'a different whole number in every row';
  if (asked === 'plain' || (!derive && !asked)) return {};
  const usual = { date: 'calendar', number: 'if-codes', boolean: 'if-paired' } as const;
  return { derive: asked === 'target-means' ? asked : usual[type] };
}

/** The column as a feature; or else the sign by which it is an identifier or free text. */
export async function featureOf(column: Column, wishes: Wishes): Promise<Feature | string> {
  const { name, type, reading = {} } = column;
  const { asked } = wishes;
  const needed = { calendar: 'date', text: 'text' }[asked as string];
  if (needed && needed !== type) {
    throw invalidOption(
      `\`treat\`: ${asked} needs a column of the type ${needed}, but ${show(name)} is of the type ${type}. Set its type in \`read.types\`.`,
    );
  }
  const use = await (type === 'text' ? useOfText(column, wishes) : useOfNumbers(column, wishes));
  if (typeof use === 'string') return use;
  const { levels: unsorted, ...derived } = use;
  if (!unsorted) return { name, type, reading, ...derived };
  const order = await orderOf(unsorted, wishes);
  const levels = await arrayOf(order.length, wishes.signal, (at) => unsorted[order[at]]);
  // A file cannot tell empty text from a missing value, so neither does a model.
  if (levels[0] === '') levels.shift();
  return { name, type, levels, reading, ...derived };
}

/** For a model that is to be exported. Nothing is left of free text. */
export function withoutNgrams(
  { ngrams: _, ...feature }: Feature,
  asked: Treatment | undefined,
  warnings: Warning[],
): Feature | undefined {
  const name = show(feature.name);
  if (asked === 'text')
    throw invalidOption(`\`treat\` asks for the text of ${name}, which is not \`exportable\`.`);
  if (feature.levels?.length) return feature;
  warnings.push({
    code: 'NOT_EXPORTABLE',
    message: `Left out ${name}: free text cannot be exported to ONNX.`,
  });
  return undefined;
}

function ownUse({ levels, ngrams, parts }: Feature): ColumnTreatment['as'] {
  if (!levels) return 'number';
  if (parts) return 'shared parts';
  return ngrams && levels.length === 0 ? 'free text' : 'category';
}

/** What became of each feature, and then of the columns that were left out. */
export function columnTreatments(
  features: Feature[],
  derived: DerivedColumn[],
  leftOut: string[] = [],
): ColumnTreatment[] {
  const all = features.map(
    (feature): ColumnTreatment => ({
      column: feature.name,
      as: ownUse(feature),
      derived: feature.ngrams ? ['text'] : [],
      pairedWith: [],
    }),
  );
  const add = <Item>(list: Item[], item: Item): unknown => list.includes(item) || list.push(item);
  for (const { kind, source, partner } of derived) {
    if (partner < 0) add(all[source].derived, kind);
    else {
      add(all[source].pairedWith, all[partner].column);
      add(all[partner].pairedWith, all[source].column);
    }
  }
  for (const each of all) each.derived.sort();
  const unused = leftOut.map(
    (column): ColumnTreatment => ({ column, as: 'left out', derived: [], pairedWith: [] }),
  );
  return [...all, ...unused];
}
