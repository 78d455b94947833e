// A spreadsheet's rows of totals and subtotals sum the rows above them, and are no rows of data.
import type { Warning } from '../core/errors';
import { counted, show, showList } from '../core/text/show';

const TOTAL =
  /^\W*((grand|overall|sub|sous|zwischen|teil)[ -]?)?(totals?|sum|summe|summa|suma|somme|soma|gesamt\w*|insgesamt|totale|totaal|totalt|razem|итого|всего|合计|合計|总计|總計|합계|小计|小計)(?![\p{L}\d])|\s((sub-?)?totals?|summe|gesamt|ergebnis)\W*$|^(all|overall)$/iu;
const AVERAGE = /^(average|avg|mean|mittelwert|durchschnitt|moyenne|promedio)\W*$/i;
/** A total of exact values differs a little from the sum of the rounded ones that a file shows. */
const ROUNDING = 1e-3;
/** A subtotal may cover this many smaller ones. */
const MAX_SECTIONS = 1000;

export function isTotalLabel(cell: string): boolean {
  return TOTAL.test(cell) || AVERAGE.test(cell);
}

/** Of a column's values from the top of the table down to some row. */
interface Sum {
  sum: number;
  count: number;
  nonZero: number;
}

/** Is shown a table's numbers row by row, and tells which rows are totals. */
export class TotalFinder {
  private readonly sums: Sum[];
  /** The sums at the top of the table and at each earlier total: where a total's rows may begin. */
  private readonly starts: Sum[][] = [];
  private readonly totals: { row: number; label: string }[] = [];
  /** Labels that stand beside some row that is no total, and so are values like any other. */
  private readonly categories = new Set<string>();
  private unlabelledTotal = -1;
  private rows = 0;

  constructor(columns: number) {
    this.sums = Array.from({ length: columns }, () => ({ sum: 0, count: 0, nonZero: 0 }));
    this.markStart();
  }

  private markStart(): void {
    this.starts.push(this.sums.map((sum) => ({ ...sum })));
    if (this.starts.length > MAX_SECTIONS) this.starts.splice(1, 1);
  }

  /**
   * Beside a label for a sum, one column that adds up is proof, as the others may hold rates. A mean,
   * a row without a label, or the total of a single row must fit every column.
   */
  private addsUp(values: number[], label: string, start: Sum[]): boolean {
    const filled = values.flatMap((value, at) => {
      const [sum, count, nonZero] = (['sum', 'count', 'nonZero'] as const).map(
        (key) => this.sums[at][key] - start[at][key],
      );
      return Number.isNaN(value) ? [] : [{ value, sum, count, nonZero }];
    });
    if (filled.length === 0) return false;
    const isNear = (value: number, expected: number, tolerance = ROUNDING): boolean =>
      Math.abs(expected - value) <= tolerance * Math.abs(expected);
    if (!label)
      return filled.every(({ value, sum, nonZero }) => nonZero >= 3 && isNear(value, sum, 1e-9));
    if (AVERAGE.test(label))
      return filled.every((own) => own.nonZero >= 2 && isNear(own.value, own.sum / own.count));
    return (
      filled.some(({ value, sum, nonZero }) => nonZero >= 2 && sum !== 0 && isNear(value, sum)) ||
      filled.every(({ value, sum, count }) => count === 1 && isNear(value, sum))
    );
  }

  /** `label` is the row's word for a total, if it has one; or empty, where its first cell is. */
  add(values: number[], label?: string): void {
    const row = this.rows++;
    if (label === '' && this.addsUp(values, label, this.starts[0])) this.unlabelledTotal = row;
    if (label && !this.categories.has(label)) {
      if (this.starts.findLast((start) => this.addsUp(values, label, start))) {
        this.totals.push({ row, label });
        this.markStart();
        return;
      }
      this.categories.add(label);
    }
    for (const [at, value] of values.entries()) {
      if (Number.isNaN(value)) continue;
      const own = this.sums[at];
      own.sum += value;
      own.count++;
      own.nonZero += Number(value !== 0);
    }
  }

  /** The indices of the totals, ascending. One without a label counts only as the last row. */
  finish(): { rows: number[]; warnings: Warning[] } {
    const totals = this.totals.filter(({ label }) => !this.categories.has(label));
    const last = this.rows - 1;
    if (last >= 0 && this.unlabelledTotal === last) totals.push({ row: last, label: '' });
    if (totals.length === 0) return { rows: [], warnings: [] };
    const labels = [...new Set(totals.map(({ label }) => label).filter(Boolean))];
    const [{ row, label }] = totals;
    const message =
      row === last
        ? `The last row${label && ` (${show(label)})`} holds the ${AVERAGE.test(label) ? 'mean' : 'sum'} of the rows above it, and was left out.`
        : `Left out ${counted(totals.length, 'row')} holding totals of other rows: ${showList(labels)}.`;
    return { rows: totals.map(({ row }) => row), warnings: [{ code: 'TOTAL_ROW', message }] };
  }
}
