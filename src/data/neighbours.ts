// Whether rows with neighbouring targets look alike. Those of a quantity do: a row with 7 is more
// like one with 8 than one with 15. Class codes that are neighbours are no more alike than any two.

import type { Column, Frame } from './frame';

/** The rows and columns that are examined, at most. */
export const EXAMINED = { rows: 10_000, columns: 32 };

/** A value's mean is too rough with fewer rows. */
const FEWEST_ROWS = 3;
/** In standard errors. */
const SIGNIFICANT = 5;
/** Neighbours are alike where they differ by less than this share of what any two values do. */
const ALIKE = 0.4;
/** With no more values than this, a feature may rise with their codes by chance. */
const FEW_FOR_A_TREND = 20;
const MOST_INDICATORS = 8;

/** Spread evenly over the table, since the first columns of a wide one may all be blank. */
export function examinedColumns<Item>(columns: Item[]): Item[] {
  const count = Math.min(columns.length, EXAMINED.columns);
  return Array.from(
    { length: count },
    (_, at) => columns[Math.floor((at * columns.length) / count)],
  );
}

/** Stepping by the golden ratio falls in with no period in the rows. */
function examinedRows(target: Float64Array): number[] {
  const { length } = target;
  const rows = Array.from({ length: Math.min(length, EXAMINED.rows) }, (_, at) =>
    length > EXAMINED.rows ? Math.floor(((at * 0.618_033_988_749_895) % 1) * length) : at,
  );
  return [...new Set(rows)].filter((row) => !Number.isNaN(target[row]));
}

/** How often each value occurs, in ascending order of the values. */
function countsOf(values: Float64Array): Map<number, number> {
  const counts = new Map<number, number>();
  for (const value of values.toSorted()) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

/** A column as whole numbers, whose sums do not depend on the rows' order: ranks, or indicators. */
function scoresOf(column: Column, rows: number[]): number[][] {
  const cells = column.type === 'text' ? column.codes : column.values;
  const values = Float64Array.from(rows, (row) => cells[row]);
  const counts = countsOf(values);
  if (column.type === 'text') {
    return [...counts]
      .filter(([, count]) => count * 2 * MOST_INDICATORS >= rows.length)
      .map(([code]) => rows.map((row) => Number(cells[row] === code)));
  }
  // A row number follows the target in any table that is sorted by it.
  if (counts.size === rows.length && values.every(Number.isInteger)) return [];
  const ranks = new Map<number, number>();
  let below = 0;
  for (const [value, count] of counts) {
    ranks.set(value, 2 * below + count);
    below += count;
  }
  return [Array.from(values, (value) => ranks.get(value) as number)];
}

const sum = (terms: number[]): number => terms.reduce((a, b) => a + b, 0);

/** Each group's mean score, in standard deviations within groups; undefined if they differ by chance. */
function standardMeans(scores: number[], groups: number[], sizes: number[]): number[] | undefined {
  const sums = sizes.map(() => 0);
  for (const [row, score] of scores.entries()) sums[groups[row]] += score;
  const mean = sum(sums) / scores.length;
  const total = sum(scores.map((score) => score * score)) - scores.length * mean * mean;
  const means = sums.map((own, group) => own / sizes[group] - mean);
  const between = sum(means.map((own, group) => sizes[group] * own * own));
  // The floor keeps one column that gives the target away from drowning all others.
  const within = Math.max(total - between, total / 20) / (scores.length - sizes.length);
  const freedom = sizes.length - 1;
  if (!(between / within > freedom + SIGNIFICANT * Math.sqrt(2 * freedom))) return undefined;
  return means.map((own) => own / Math.sqrt(within));
}

/** Whether the means rise or fall with the target, by more than means in a random order would. */
function hasTrend(means: number[], sizes: number[]): boolean {
  const weighted = (term: (group: number) => number): number =>
    sum(sizes.map((size, group) => size * term(group)));
  const middle = weighted((group) => group) / sum(sizes);
  const share =
    weighted((group) => (group - middle) * means[group]) ** 2 /
    (weighted((group) => (group - middle) ** 2) * weighted((group) => means[group] ** 2));
  return (sizes.length - 2) * share > SIGNIFICANT ** 2 * (1 - share);
}

/**
 * Undefined where the other columns do not tell. This is von Neumann's ratio of the columns' means
 * for each target value, less what chance adds to their differences.
 */
export function areNeighboursAlike(target: Column, frame: Frame): boolean | undefined {
  if (target.type === 'text') return undefined;
  const { values } = target;
  const examined = examinedRows(values);
  const counts = [...countsOf(Float64Array.from(examined, (row) => values[row]))].filter(
    ([, count]) => count >= FEWEST_ROWS,
  );
  if (counts.length < 4) return undefined;
  const places = new Map(counts.map(([value], place) => [value, place]));
  const rows = examined.filter((row) => places.has(values[row]));
  const groups = rows.map((row) => places.get(values[row]) as number);
  const sizes = counts.map(([, count]) => count);
  const telling = examinedColumns(frame.columns.filter(({ name }) => name !== target.name))
    .flatMap((column) => scoresOf(column, rows))
    .map((scores) => standardMeans(scores, groups, sizes))
    .filter((means) => means !== undefined);
  if (telling.length === 0) return undefined;
  if (sizes.length > FEW_FOR_A_TREND && telling.some((means) => hasTrend(means, sizes)))
    return true;

  // Under these weights, chance adds 1 to each squared step.
  const weights = sizes.slice(1).map((size, at) => (size * sizes[at]) / (size + sizes[at]));
  const steps = telling.flatMap((means) =>
    weights.map((weight, at) => weight * (means[at + 1] - means[at]) ** 2 - 1),
  );
  const spreads = telling.map(
    (means) => sum(means.map((mean, at) => sizes[at] * mean * mean)) - weights.length,
  );
  const unlike = rows.length - sum(sizes.map((size) => size * size)) / rows.length;
  const ofAnyTwo = (2 * sum(spreads)) / unlike;
  const ratio = sum(steps) / sum(weights) / ofAnyTwo;
  const error = Math.sqrt(3 * steps.length) / sum(weights) / ofAnyTwo;
  // Where a few values hold most rows, any two are near neighbours, even along a straight line.
  const middle = sum(groups) / rows.length;
  const alongLine = unlike / (2 * sum(groups.map((group) => (group - middle) ** 2)));
  const bound = ALIKE + (1 - ALIKE) * alongLine;
  if (ratio + error < bound) return true;
  return ratio - SIGNIFICANT * error > bound ? false : undefined;
}
