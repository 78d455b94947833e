// How each column is treated: what is derived from it, besides its own values.

import type { Warning } from '../../core/errors';
import type { DerivedColumn } from '../../core/native/engine';
import { invalidOption } from '../../core/options';
import { show } from '../../core/text/show';
import type { Column, TextColumn } from '../../data/frame';
import { describeFeature, type Feature, usedLevels } from './features';
import { identifierSign, manyValuesSign } from './identifiers';
import { findSharedParts } from './shared-parts';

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
  const step = Math.ceil(texts.length / SAMPLED_TEXTS);
  const sample = texts.filter((_, at) => at % step === 0);
  return sample.filter((text) => holds(text.slice(0, 200))).length / sample.length;
}

/** Distinct in nearly every row, and not made of words. */
function isCode(used: string[], present: number): boolean {
  return !!manyValuesSign(used.length, present, IDENTIFIER_SHARE) && shareOf(used, isPhrase) < 0.3;
}

/** The shared parts of a column of codes or addresses as a category, if it has any. */
export function partsFeature(column: Column): Feature | undefined {
  if (column.type !== 'text') return undefined;
  const { used, present } = usedLevels(column);
  const found = isCode(used, present) && findSharedParts(used);
  if (!found) return undefined;
  const { parts, levels } = found;
  const derive = levels.length > FEW_CATEGORIES ? 'target-means' : 'if-paired';
  return describeFeature(column, { parts, levels, derive });
}

function textFeature(column: TextColumn, asked?: Treatment): Feature {
  const { used, repeated, present } = usedLevels(column);
  const isLarge = used.length > FEW_CATEGORIES;
  const isMostlyDistinct = !!manyValuesSign(used.length, present);
  if (isMostlyDistinct && (asked === 'text' || shareOf(used, isPhrase) >= 0.3))
    return describeFeature(column, { ngrams: true, levels: [] });
  const hasWords = isLarge && shareOf(used, (text) => isPhrase(text) || isWord(text)) >= 0.5;
  return describeFeature(column, {
    levels: used.length - repeated.length >= MANY_SINGLES ? repeated : used,
    derive: isLarge ? 'target-means' : 'if-paired',
    ...((hasWords || asked === 'text') && { ngrams: true }),
  });
}

/** `asked` overrules what the cells suggest. */
export function treatedFeature(column: Column, derive: boolean, asked?: Treatment): Feature {
  const { name, type } = column;
  const needed = { calendar: 'date', text: 'text' }[asked as string];
  if (needed && needed !== type) {
    throw invalidOption(
      `\`treat\`: ${asked} needs a column of the type ${needed}, but ${show(name)} is of the type ${type}. Set its type in \`read.types\`.`,
    );
  }
  if (asked === 'plain' || (!derive && !asked)) return describeFeature(column);
  if (asked === 'target-means') return describeFeature(column, { derive: asked });
  if (column.type === 'text') return textFeature(column, asked);
  const derived = { date: 'calendar', number: 'if-codes', boolean: 'if-paired' } as const;
  return describeFeature(column, { derive: derived[column.type] });
}

/** The column that orders the splits. The engine holds it within its training range. */
export function timeFeature(column: Column): Feature {
  return describeFeature(column, { derive: column.type === 'date' ? 'time' : 'counter' });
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

/** Why nothing can be learnt from a column, if so. */
export function uselessSign(column: Column, derive: boolean): string | undefined {
  const sign = identifierSign(column, derive ? IDENTIFIER_SHARE : undefined);
  if (!sign || !derive || column.type !== 'text') return sign;
  const { used, present } = usedLevels(column);
  return isCode(used, present) ? sign : undefined;
}

function useOf({ levels, ngrams, parts }: Feature): ColumnTreatment['as'] {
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
      as: useOf(feature),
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
