// Whether a target column holds classes or quantities.

import { distinct, summarize } from '../core/native/columns';
import { invalidOption } from '../core/options';
import { show } from '../core/text/show';
import type { Column, Frame, NumericColumn } from './frame';
import { areNeighboursAlike, tally } from './neighbours';

export type Task = 'classification' | 'regression';

export const MAX_CLASSES = 1000;

/** Up to this many distinct whole numbers are classes, unless something shows otherwise. */
export const MAX_DETECTED_CLASSES = 20;
/** So few values fall into order by chance, and little is lost by taking a rating for classes. */
const ALWAYS_CLASSES = 5;
/** Many codes need this many rows each, as a rule, to be taken for classes. */
const ROWS_PER_CODE = 8;

/** Distinct whole numbers in ascending order, with the rows that hold each. */
interface WholeNumbers {
  values: number[];
  counts: number[];
}

/** Undefined where there are fractions, or more numbers than there may be classes. */
function wholeNumbersOf(column: NumericColumn, copies?: number[]): WholeNumbers | undefined {
  const found = distinct(column.values, MAX_CLASSES);
  if (!found?.values.every(Number.isInteger)) return undefined;
  const { values, counts } = tally(found, copies && Float64Array.from(copies));
  return { values: [...values], counts: [...counts] };
}

const rowsOf = ({ counts }: WholeNumbers): number => counts.reduce((a, b) => a + b, 0);

export function areFew(numbers: WholeNumbers): boolean {
  return numbers.values.length <= Math.min(MAX_DETECTED_CLASSES, Math.max(2, rowsOf(numbers) / 2));
}

/** Each is in many rows. An amount that is mostly zero repeats too, but only in that one value. */
function mayBeManyCodes(numbers: WholeNumbers): boolean {
  const counts = numbers.counts.toSorted((a, b) => a - b);
  const isDominated = 2 * counts[counts.length - 1] > rowsOf(numbers);
  return counts[counts.length >> 1] >= ROWS_PER_CODE && !isDominated && !areRound(numbers);
}

/** As prices are: multiples of five, or just below multiples of ten. */
function areRound({ values }: WholeNumbers): boolean {
  return values.every((value) => value % 5 === 0 || value % 10 === 9);
}

/** Whether most values lie one common step from the next, as counts and ages do. */
function areEvenlySpaced({ values }: WholeNumbers): boolean {
  const steps = values.slice(1).map((value, at) => value - values[at]);
  const least = Math.min(...steps);
  return 2 * steps.filter((step) => step === least).length >= steps.length;
}

/** Whether values grow ever rarer from the commonest to the largest, as counts do. */
function thinOut({ counts }: WholeNumbers): boolean {
  const tail = counts.slice(counts.indexOf(Math.max(...counts)));
  const isNoRise = (count: number, at: number): boolean =>
    at === 0 || count - tail[at - 1] <= 3 * Math.sqrt(count + tail[at - 1]);
  return tail.length > 3 && 10 * tail[tail.length - 1] <= tail[0] && tail.every(isNoRise);
}

/**
 * The task; or else the target's numbers, where it depends on the other columns. With `copies`,
 * each cell stands for so many rows.
 */
export function taskOrNumbers(
  column: Column,
  implied?: Task,
  copies?: number[],
): Task | WholeNumbers {
  if (column.type === 'text') return 'classification';
  if (column.type === 'date' || implied === 'regression') return 'regression';
  if (column.type === 'boolean') return 'classification';
  if (implied) return summarize(column.values).areWhole ? implied : 'regression';
  const numbers = wholeNumbersOf(column, copies);
  if (!numbers) return 'regression';
  const { length } = numbers.values;
  if (areFew(numbers)) return length <= ALWAYS_CLASSES ? 'classification' : numbers;
  return mayBeManyCodes(numbers) ? numbers : 'regression';
}

/** `frame` has the rows, or a sample of them. Where they do not tell, the numbers' own pattern may. */
export function taskOfNumbers(target: Column, numbers: WholeNumbers, frame: Frame): Task {
  const areAlike = areNeighboursAlike(target, frame);
  if (areAlike) return 'regression';
  const isEven = areEvenlySpaced(numbers);
  if (areAlike === false && (areFew(numbers) || !(isEven && thinOut(numbers))))
    return 'classification';
  if (isEven) return areFew(numbers) && !thinOut(numbers) ? 'classification' : 'regression';
  if (areRound(numbers) || thinOut(numbers)) return 'regression';
  if (rowsOf(numbers) < ROWS_PER_CODE * numbers.values.length) return 'classification';
  throw invalidOption(
    `The target ${show(target.name)} holds ${numbers.values.length} different whole numbers, such as ${numbers.values.slice(0, 3).join(', ')}, and the data does not show whether they are class codes or quantities. Set \`task\` (--task) to classification or regression.`,
  );
}

/** `implied` is the only task that the chosen models can do, if there is one. */
export function detectTask(column: Column, frame: Frame, implied?: Task): Task {
  const found = taskOrNumbers(column, implied);
  return typeof found === 'string' ? found : taskOfNumbers(column, found, frame);
}

/** Whether the target is classes if its cells turn out to be spelt as names, such as 007. */
export function mayBeClasses(column: Column, frame: Frame, implied?: Task): boolean {
  const found = taskOrNumbers(column, implied);
  if (typeof found === 'string') return found === 'classification';
  return areFew(found) || areNeighboursAlike(column, frame) === false;
}
