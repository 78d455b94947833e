// Checks objects of options against tables of rules.
import { FoldraceError } from './errors';
import { didYouMean } from './text/nearest';
import { show } from './text/show';

export type Rule = readonly [expected: string, holds: (value: unknown) => boolean];
export type Rules<Options> = Record<keyof Options, Rule>;

export interface RunOptions {
  /** Stops the work within a second. It then fails with the code `ABORTED`. */
  signal?: AbortSignal;
  /** By default the least of the affinity mask, the container's CPU quota and `OMP_NUM_THREADS`. */
  threads?: number;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

export function wholeNumber(least: number, most: number): Rule {
  return [
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  ];
}

export function oneOf(choices: readonly string[]): Rule {
  return [`one of ${choices.join(', ')}`, (value) => choices.includes(value as string)];
}

export const flag: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const aboveZero: Rule = [
  'a number above 0',
  (value) => typeof value === 'number' && value > 0,
];
export const columnName: Rule = ['a column name', (value) => typeof value === 'string'];
export const filePath: Rule = [
  "a file's path",
  (value) => typeof value === 'string' && value !== '',
];
export const names: Rule = ['a list of column names', isTextList];
/** For an option that is checked where it is used. */
export const checkedLater: Rule = ['', () => true];

export const RUN_RULES: Rules<RunOptions> = {
  signal: ['an AbortSignal', (value) => typeof (value as AbortSignal)?.aborted === 'boolean'],
  threads: wholeNumber(1, 1024),
};

export function invalidOption(message: string): FoldraceError {
  return new FoldraceError('INVALID_OPTION', message);
}

export function checkOptions<Options>(
  options: Options,
  rules: Rules<Options>,
  required: readonly (keyof Options & string)[] = [],
): void {
  if (!isRecord(options)) {
    throw invalidOption(`Expected an object of options, found ${show(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules);
      const hint = didYouMean(name, known) || ` The options here are ${known.join(', ')}.`;
      throw invalidOption(`Unknown option ${show(name)}.${hint}`);
    }
    const [expected, holds] = rules[name as keyof Options];
    if (value !== undefined && !holds(value)) {
      throw invalidOption(`The option \`${name}\` must be ${expected}, found ${show(value)}.`);
    }
  }
  const absent = required.find((name) => options[name] === undefined);
  if (absent) throw invalidOption(`The option \`${absent}\` is required.`);
}

export type ReportDestination = string | ((html: string) => unknown);

export const reportRule: Rule = [
  "a file's path or a function",
  (value) => typeof value === 'function' || filePath[1](value),
];

export interface ReportOptions {
  /** Where to write a self-contained HTML page about the result, or a function that is given the page. */
  report?: ReportDestination;
}
