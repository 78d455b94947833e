// Whether rows with neighbouring targets look alike. Those of a quantity do: a row with 7 is more
// like one with 8 than one with 15. Class codes that are neighbours are no more alike than any two.

import {
  binsOf,
  combine,
  countCodes,
  type Distinct,
  distinct,
  gather,
  summarize,
} from '../core/native/columns';
import { type Column, cellsOf, type Frame } from './frame';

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
function examinedRows(target: Float64Array): Uint32Array {
  const { length } = target;
  const rows = Array.from({ length: Math.min(length, EXAMINED.rows) }, (_, at) =>
    length > EXAMINED.rows ? Math.floor(((at * 0.618_033_988_749_895) % 1) * length) : at,
  );
  return Uint32Array.from(new Set(rows));
}

/** The distinct values in ascending order, how often each occurs, and each row's index among them. */
export function tally({ values, codes }: Distinct, copies?: Float64Array) {
  const sorted = values.toSorted();
  const ranks = gather(binsOf(values, sorted), codes);
  return { values: sorted, counts: countCodes(ranks, sorted.length, copies), ranks };
}

/** A column as whole numbers, whose sums do not depend on the rows' order: ranks, or indicators. */
function scoresOf(column: Column, rows: Uint32Array): Float64Array[] {
  // The missing values count as one more value, above all others.
  const cells = gather(cellsOf(column), rows);
  const { values, counts: present, ranks: own } = tally(distinct(cells));
  const ranks = own.map((rank) => (rank < 0 ? values.length : rank));
  const counts = Float64Array.of(...present, rows.length - summarize(present).sum);
  if (column.type === 'text') {
    return [...counts.keys()]
      .filter((rank) => counts[rank] * 2 * MOST_INDICATORS >= rows.length)
      .map((rank) =>
        gather(
          counts.map((_, each) => Number(each === rank)),
          ranks,
        ),
      );
  }
  // A row number follows the target in any table that is sorted by it.
  if (values.length === rows.length && summarize(values).areWhole) return [];
  let below = 0;
  const doubledMiddles = counts.map((count) => {
    below += count;
    return 2 * below - count;
  });
  return [gather(doubledMiddles, ranks)];
}

const sum = (terms: number[]): number => terms.reduce((a, b) => a + b, 0);

/** Each group's mean score, in standard deviations within groups; undefined if they differ by chance. */
function standardMeans(
  scores: Float64Array,
  groups: Int32Array,
  sizes: number[],
): number[] | undefined {
  const sums = [...countCodes(groups, sizes.length, scores)];
  const mean = sum(sums) / scores.length;
  const total = summarize(combine(scores, '*', scores)).sum - scores.length * mean * mean;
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
  const examined = examinedRows(target.values);
  const { counts, ranks } = tally(distinct(gather(target.values, examined)));
  const rows = examined.filter((_, at) => counts[ranks[at]] >= FEWEST_ROWS);
  const kept = tally(distinct(gather(target.values, rows)));
  const [groups, sizes] = [kept.ranks, [...kept.counts]];
  if (sizes.length < 4) return undefined;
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
  const middle = sum(sizes.map((size, group) => size * group)) / rows.length;
  const alongLine = unlike / (2 * sum(sizes.map((size, group) => size * (group - middle) ** 2)));
  const bound = ALIKE + (1 - ALIKE) * alongLine;
  if (ratio + error < bound) return true;
  return ratio - SIGNIFICANT * error > bound ? false : undefined;
}
