import type { ColumnTreatment } from '../../model/problem/treatments';
import type { Section } from '../html/content';
import { derivedText } from '../treatments';
import { type Child, count, element, panel, records, row, words } from './dom';

const MEANINGS: Record<ColumnTreatment['derived'][number] | 'shared parts' | 'left out', string> = {
  calendar: 'Calendar parts are a date’s hour, weekday, month and the like.',
  'target-means': 'Target means are the mean target of each category, learnt from other rows.',
  text: 'N-grams are the words and parts of words in a text.',
  'shared parts': 'Shared parts are what many codes or addresses have in common, such as a domain.',
  'left out': 'A column is left out where nothing can be learnt from it; a warning says why.',
};

function meaningsOf(all: ColumnTreatment[]): string[] {
  const used = new Set<string>(
    all.flatMap(({ as, derived, pairedWith }) => [
      as,
      ...derived,
      ...pairedWith.map(() => 'target-means'),
    ]),
  );
  return Object.entries(MEANINGS).flatMap(([term, meaning]) => (used.has(term) ? meaning : []));
}

export function treatments({ comparison: { treatments: shown }, columns }: Section): Child {
  if (shown.length === 0) return undefined;
  const rows = shown.map((each) => {
    const derived = derivedText(each);
    return row([words(each.column), each.as, derived && words(derived)]);
  });
  const notes = meaningsOf(shown);
  if (shown.length < columns)
    notes.push(`These are ${shown.length} of ${count(columns)} columns, with the plain ones last.`);
  return panel(
    'How each column was treated',
    records('Treatments', ['Column', 'Used as', 'Derived'], rows),
    element('p.note', notes.join(' ')),
  );
}
