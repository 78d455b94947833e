// Finds a file's rows of totals, so that they are left out before they bear on any column's type.
import { isTotalLabel, TotalFinder } from '../total-row';
import { Mode, type SampleRow, type ScannedNumbers, type ScannedText, sampleRows } from './native';
import { isNumberAt } from './rows';
import { asText, type CsvFile, scan, type View } from './scan';

/** The columns in which the first rows or the last have what may be the label of a total. */
function labelColumns({ dialect: { firstRows } }: CsvFile, last: SampleRow): number[] {
  // "Subtotal" may come again and again, but a repeated "average" or "all" is a category.
  const isLabel = (cell: string, index: number): boolean =>
    isTotalLabel(cell) &&
    (/total|summe|小/i.test(cell) ||
      firstRows.filter(({ cells }) => cells[index] === cell).length <= 1);
  return [...last.cells.keys()].filter((index) =>
    [last, ...firstRows].some(({ cells }) => isLabel(cells[index] ?? '', index)),
  );
}

/** Each row's label: a word for a total, or '' where the cell is empty. */
function labelsOf({
  codes,
  bytes,
  offsets,
  lines,
}: ScannedText): (row: number) => string | undefined {
  const text = Buffer.from(bytes.buffer, 0, bytes.length);
  const labels = Array.from(lines, (_, code) => {
    const cell = text.toString('utf8', offsets[code], offsets[code + 1]);
    return isTotalLabel(cell) ? cell : undefined;
  });
  return (row) => (codes[row] < 0 ? '' : labels[codes[row]]);
}

/**
 * Sets the file's `totalRows`, and says whether there are any. Rows to predict have none. It takes a
 * pass of its own over every number column, so that the answer is the same whichever are read.
 */
export async function findTotals(file: CsvFile, lastRow: Uint8Array): Promise<boolean> {
  const { separator, escape: escaping = '"', names, traits } = file.dialect;
  const [last] = sampleRows(lastRow, separator, true, 1, names.length, escaping);
  if (!last || file.options.keepEmptyRows) return false;
  const isUnlabelled =
    last.cells[0] === '' &&
    traits[0].wordy &&
    last.cells.every((cell, index) => cell === '' || isNumberAt(last, index));
  const labelled = new Set([...(isUnlabelled ? [0] : []), ...labelColumns(file, last)]);
  const all = names.map((name, index) => ({ name, index }));
  const numeric = all.filter(({ index }) => !traits[index].wordy);
  if (labelled.size === 0 || numeric.length === 0) return false;
  const views: View[] = [
    [numeric, () => Mode.number],
    [all.filter(({ index }) => labelled.has(index)), asText],
  ];
  const finder = new TotalFinder(numeric.length);
  for await (const [numbers, texts] of scan(file, views, true)) {
    const labels = (texts.columns as ScannedText[]).map(labelsOf);
    for (let row = 0; row < numbers.rows; row++) {
      const own = labels.map((labelAt) => labelAt(row));
      finder.add(
        (numbers.columns as ScannedNumbers[]).map(({ values }) => values[row]),
        own.find(Boolean) ?? (isUnlabelled ? own[0] : undefined),
      );
    }
  }
  const { rows, warnings } = finder.finish();
  file.totalRows = rows;
  file.warnings.push(...warnings);
  return rows.length > 0;
}
