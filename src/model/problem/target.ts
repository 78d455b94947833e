import { FoldraceError } from '../../core/errors';
import { countCodes, distinct, gather, summarize } from '../../core/native/columns';
import { invalidOption } from '../../core/options';
import { show, showList } from '../../core/text/show';
import { parseNumber } from '../../data/cells';
import { type Column, cellsOf } from '../../data/frame';
import { labelOf } from '../../data/groups';
import { defaultPositive, type Label, sortLabels } from '../../data/labels';
import { MAX_CLASSES, type Task } from '../../data/task';

export interface Target {
  task: Task;
  /** Sorted; empty in regression. */
  classes: Label[];
  /** The index of the positive class, where there are two. */
  positive: number;
  /** Class indices, or finite values. */
  values: Int32Array | Float64Array;
}

function invalidTarget(column: Column, fault: string): FoldraceError {
  return new FoldraceError('INVALID_DATA', `The target ${show(column.name)} ${fault}`);
}

/** Each row's index into the column's distinct labels, which are in no set order. */
export function distinctLabels(column: Column): { labels: Label[]; codes: Int32Array } {
  const found = distinct(cellsOf(column), MAX_CLASSES);
  if (!found) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `The target ${show(column.name)} has more than ${MAX_CLASSES} classes, which is the limit. ` +
        'If it holds quantities, they must be numbers and `task` regression.',
    );
  }
  const labels = Array.from(found.values, (key) => labelOf(column, key) as Label);
  return { labels, codes: found.codes };
}

/** The class that an option names. A flag is always text, so type does not count; 1 names 01 if nothing else. */
export function findClass(classes: readonly Label[], label: Label, option: string): number {
  const bare = (each: Label): string => String(each).replace(/^'(.*)'$/, '$1');
  let index = classes.findIndex((each) => String(each) === String(label));
  if (index < 0) index = classes.findIndex((each) => bare(each) === bare(label));
  if (index >= 0) return index;
  const value = parseNumber(String(label));
  const equal = classes.filter(
    (each) => value !== undefined && parseNumber(String(each)) === value,
  );
  if (equal.length === 1) return classes.indexOf(equal[0]);
  throw invalidOption(
    `\`${option}\` must name a class (${showList(classes)}), found ${show(label)}.`,
  );
}

function classTarget(column: Column, positive: Label | undefined): Target {
  const { labels, codes } = distinctLabels(column);
  if (labels.length < 2) {
    throw invalidTarget(
      column,
      `is ${show(labels[0])} in every row: expected at least two classes.`,
    );
  }
  const classes = sortLabels(labels);
  const ranks = Int32Array.from(labels, (label) => classes.indexOf(label));
  const values = gather(ranks, codes);
  if (positive !== undefined && classes.length > 2) {
    throw invalidOption(
      `\`positive\` needs two classes, but the target ${show(column.name)} has ${classes.length}.`,
    );
  }
  return {
    task: 'classification',
    classes,
    positive:
      positive === undefined
        ? defaultPositive(classes, countCodes(values, classes.length))
        : findClass(classes, positive, 'positive'),
    values,
  };
}

/** The values of a regression target, which must be finite numbers. */
export function finiteValues(column: Column): Float64Array {
  if (column.type === 'text') {
    const word = column.levels.find((level) => Number.isNaN(Number(level))) ?? column.levels[0];
    throw invalidTarget(
      column,
      `holds text, such as ${show(word)}: regression needs numbers. List any words for a missing value in the \`missing\` option, and set the \`types\` option: { ${show(column.name)}: "number" }.`,
    );
  }
  const { values } = column;
  if (values.includes(Infinity) || values.includes(-Infinity)) {
    throw invalidTarget(column, 'holds an infinite value: regression needs finite numbers.');
  }
  return values;
}

/** The column has no missing values. */
export function encodeTarget(column: Column, task: Task, positive: Label | undefined): Target {
  if (task === 'classification') return classTarget(column, positive);
  const values = finiteValues(column);
  const { min, max } = summarize(values);
  if (!(min < max)) {
    throw invalidTarget(column, `is ${values[0]} in every row: there is nothing to learn.`);
  }
  if (positive !== undefined) {
    throw invalidOption(
      `\`positive\` is for classification, but the task is regression. Set \`task\` to change that.`,
    );
  }
  return { task, classes: [], positive: 1, values };
}
