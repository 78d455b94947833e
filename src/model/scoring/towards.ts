// The outcome that rows are ranked by, and that their reasons push towards.
import { combine, matrixColumn } from '../../core/native/columns';
import { invalidOption, wholeNumber } from '../../core/options';
import { show, showList } from '../../core/text/show';
import type { Label } from '../../data/labels';
import { PROBLEM_RULES } from '../problem/options';
import type { Schema } from '../problem/problem';
import { findClass } from '../problem/target';

export const TOP_RULES = {
  top: wholeNumber(1, 10_000_000),
  towards: PROBLEM_RULES.positive,
  explain: wholeNumber(1, 1000),
};

export interface Aim {
  /** The column of the predictions that measures it. */
  column: number;
  /** The output of an explanation that does, and whether that rises (1) or falls (-1) with it. */
  output: number;
  direction: number;
}

/** By default the positive class, or high values. */
export function aimOf({ classes, positive }: Schema, towards: Label | undefined): Aim {
  if (classes.length === 0) {
    if (towards !== undefined && towards !== 'high' && towards !== 'low')
      throw invalidOption(`In regression \`towards\` must be high or low, found ${show(towards)}.`);
    return { column: 0, output: 0, direction: towards === 'low' ? -1 : 1 };
  }
  if (towards === undefined && classes.length > 2)
    throw invalidOption(
      `With more than two classes, \`towards\` must name one: ${showList(classes)}.`,
    );
  const column = towards === undefined ? positive : findClass(classes, towards, 'towards');
  if (classes.length > 2) return { column, output: column, direction: 1 };
  return { column, output: 0, direction: column === positive ? 1 : -1 };
}

/** How far each row's prediction goes that way. */
export function scoresTowards({ classes }: Schema, values: Float64Array, aim: Aim): Float64Array {
  return classes.length > 0
    ? matrixColumn(values, classes.length, aim.column)
    : combine(values, '*', aim.direction);
}
