// How a command declares its arguments, and how they are parsed and explained.
import { parseArgs } from 'node:util';
import { invalidOption } from '../core/options';
import { didYouMean } from '../core/text/nearest';
import { show } from '../core/text/show';
import { parseNumber } from '../data/cells';
import { textTable } from '../report/text-table';

export interface Flag {
  help: string;
  /** What help calls the value. A flag without one is a switch, which sets false if it begins with `no-`. */
  value?: string;
  /** The option that it sets, as `name` or `name.inner`; by default its own name in camel case. */
  option?: string;
  /** May be given more than once. */
  repeats?: boolean;
  /** Gets every value given; the last one, as text, is the default result. */
  parse?: (values: string[], flag: string) => unknown;
}

export type Options = Record<string, unknown>;

export interface Command {
  summary: string;
  operands: string[];
  flags: Record<string, Flag>;
  required?: string[];
  examples: string[];
  run(operands: string[], options: Options, signal: AbortSignal): Promise<void>;
}

/** The option that a flag sets, and any option within it. */
export function optionOf(name: string, { option }: Flag): string[] {
  return (
    option ?? name.replace(/^no-/, '').replace(/-(.)/g, (_, letter) => letter.toUpperCase())
  ).split('.');
}

function asNumber([text]: string[], flag: string): number {
  const number = parseNumber(text);
  if (number === undefined) throw invalidOption(`--${flag} must be a number, found ${show(text)}.`);
  return number;
}

export function asList(values: string[]): string[] {
  return values.flatMap((value) => value.split(',')).map((item) => item.trim());
}

export const numberFlag = (value: string, help: string, option?: string): Flag => ({
  value,
  help,
  option,
  parse: asNumber,
});

/** Its values may be joined by commas, or given one at a time. */
export const listFlag = (value: string, help: string, option?: string): Flag => ({
  value,
  help,
  option,
  repeats: true,
  parse: asList,
});

function collect(
  command: Command,
  args: string[],
): { operands: string[]; given: Map<string, string[]> } {
  const declared = Object.entries(command.flags).map(([name, { value }]) => [
    name,
    { type: value ? 'string' : 'boolean' },
  ]);
  const { tokens, positionals } = parseArgs({
    args,
    options: Object.fromEntries(declared),
    strict: false,
    tokens: true,
  });
  const given = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(command.flags, name)) {
      const known = Object.keys(command.flags).map((each) => `--${each}`);
      throw invalidOption(`Unknown flag ${show(rawName)}.${didYouMean(rawName, known)}`);
    }
    const flag = command.flags[name];
    if (flag.value && (value === undefined || (!inlineValue && value.startsWith('--')))) {
      throw invalidOption(`${rawName} needs a value: ${rawName} ${flag.value}.`);
    }
    if (!flag.value && value !== undefined) throw invalidOption(`${rawName} takes no value.`);
    if (given.has(name) && !flag.repeats) throw invalidOption(`${rawName} is given twice.`);
    given.set(name, [...(given.get(name) ?? []), value ?? '']);
  }
  return { operands: positionals, given };
}

export function parseCommand(
  command: Command,
  args: string[],
): { operands: string[]; options: Options } {
  const { operands, given } = collect(command, args);
  const needed = command.operands.filter((name) => !name.startsWith('[')).length;
  if (operands.length < needed || operands.length > command.operands.length) {
    const found = operands.map(show).join(' ') || 'nothing';
    const hint =
      operands.length > needed
        ? ' Every other value needs a flag before it, and a list takes commas, not spaces.'
        : '';
    throw invalidOption(
      `Expected ${command.operands.join(' ') || 'no argument'}, found ${found}.${hint}`,
    );
  }
  const absent = command.required?.find((name) => !given.has(name));
  if (absent) throw invalidOption(`--${absent} ${command.flags[absent].value} is required.`);
  const options: Options = {};
  for (const [name, values] of given) {
    const { parse, value } = command.flags[name];
    const parsed = parse ? parse(values, name) : value ? values[0] : !name.startsWith('no-');
    const [outer, inner] = optionOf(name, command.flags[name]);
    options[outer] = inner ? { ...(options[outer] as Options), [inner]: parsed } : parsed;
  }
  return { operands, options };
}

export function commandHelp(
  name: string,
  { summary, operands, flags, required = [], examples }: Command,
): string {
  const spelt = (flag: string): string => `--${flag} ${flags[flag].value ?? ''}`.trim();
  const table = textTable([
    { title: 'Flags:', cells: Object.keys(flags).map((flag) => `  ${spelt(flag)}`) },
    { title: '', cells: Object.values(flags).map(({ help }) => help) },
  ]);
  const usage = ['foldrace', name, ...operands, ...required.map(spelt), '[flags]'].join(' ');
  return [
    summary,
    '',
    `Usage: ${usage}`,
    '',
    ...table,
    '',
    'Examples:',
    ...examples.map((line) => `  ${line}`),
  ].join('\n');
}
