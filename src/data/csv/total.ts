// Finds a table's rows of totals, so that they are left out before they bear on any column's type.
import type { Warning } from '../../core/errors';
import { arrayOf, inTurns } from '../../core/turns';
import type { Selection } from '../columns';
import type { TextColumn } from '../frame';
import { isTotalLabel, TotalFinder } from '../total-row';
import type { SampleRow } from './native';
import { isNumberAt } from './rows';
import type { Shape } from './shape';

/** Goes through all rows, in batches, and gives some columns as numbers and some as text. */
export type TotalsPass = (
  numeric: Selection[],
  labelled: Selection[],
) => AsyncIterable<{ numbers: Float64Array[]; texts: TextColumn[] }>;

/**
 * Where the first rows or the `last` look like a total, it takes a `pass` over every number column,
 * so that the answer is the same whichever are read.
 */
export async function findTotals(
  { names, traits, firstRows }: Shape,
  last: SampleRow,
  pass: TotalsPass,
  signal?: AbortSignal,
): Promise<{ rows: number[]; warnings: Warning[] }> {
  // "Subtotal" may come again and again, but a repeated "average" or "all" is a category.
  const isLabel = (cell: string, index: number): boolean =>
    isTotalLabel(cell) &&
    (/total|summe|小/i.test(cell) ||
      firstRows.filter(({ cells }) => cells[index] === cell).length <= 1);
  const isUnlabelled =
    last.cells[0] === '' &&
    traits[0].wordy &&
    last.cells.every((cell, index) => cell === '' || isNumberAt(last, index));
  const all = names.map((name, index) => ({ name, index }));
  const numeric = all.filter(({ index }) => !traits[index].wordy);
  const labelled = all.filter(
    ({ index }) =>
      (index === 0 && isUnlabelled) ||
      [last, ...firstRows].some(({ cells }) => isLabel(cells[index] ?? '', index)),
  );
  const finder = new TotalFinder(numeric.length);
  const batches = labelled.length > 0 && numeric.length > 0 ? pass(numeric, labelled) : [];
  for await (const { numbers, texts } of batches) {
    const areLabels: boolean[][] = [];
    for (const { levels } of texts)
      areLabels.push(await arrayOf(levels.length, signal, (code) => isTotalLabel(levels[code])));
    await inTurns(numbers[0].length, signal, (begin, end) => {
      for (let row = begin; row < end; row++) {
        const text = texts.find(({ codes }, at) => areLabels[at][codes[row]]);
        const blank = isUnlabelled && texts[0].codes[row] < 0 ? '' : undefined;
        finder.add(
          numbers.map((values) => values[row]),
          text?.levels[text.codes[row]] ?? blank,
        );
      }
    });
  }
  return finder.finish();
}
