// `name:key=a,b:key=c`, the command line's spelling of `{ model: name, key: [a, b], key: c }`.
// `1..9` is a range, and `0.01..100/log` one over orders of magnitude. `key.name=a` gives `key: { name: a }`.
// Any spec, an ensemble's too, may be written as JSON instead.

import { invalidOption } from '../core/options';
import { show } from '../core/text/show';
import { parseNumber } from '../data/cells';

const WORDS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

function parseValue(text: string): unknown {
  const ends = text
    .replace(/\/log$/, '')
    .split('..')
    .map(parseNumber);
  if (ends.length === 2 && !ends.includes(undefined))
    return { min: ends[0], max: ends[1], log: text.endsWith('/log') };
  return WORDS.has(text) ? WORDS.get(text) : (parseNumber(text) ?? text);
}

function parseJson(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw invalidOption(`${show(text)} is not valid JSON: ${(cause as Error).message}`);
  }
}

function nestDottedKeys(entries: Map<string, unknown>): Record<string, unknown> {
  const nested = new Map<string, unknown>();
  for (const [key, value] of entries) {
    const [outer, ...rest] = key.split('.');
    const others = nested.get(outer) as object | undefined;
    nested.set(outer, rest.length > 0 ? { ...others, [rest.join('.')]: value } : value);
  }
  return Object.fromEntries(nested);
}

/** `nameKey` is the property that takes the name. The values of `textKeys` stay as they are typed. */
export function parseSpec(
  text: string,
  nameKey: string,
  textKeys: string[] = [],
): Record<string, unknown> {
  if (text.startsWith('{')) return parseJson(text);
  const [name, ...settings] = text.split(':').map((setting) => setting.trim());
  const entries = new Map<string, unknown>([[nameKey, name]]);
  for (const setting of settings) {
    const equals = setting.indexOf('=');
    const key = setting.slice(0, equals).trim();
    const given = setting.slice(equals + 1).trim();
    const values = given.split(',').map((value) => value.trim());
    if (equals < 1 || values.includes('')) {
      throw invalidOption(
        `In ${show(text)}: expected key=value or key=a,b, found ${show(setting)}.`,
      );
    }
    if (entries.has(key)) throw invalidOption(`In ${show(text)}: ${show(key)} is given twice.`);
    const parsed = values.map(parseValue);
    entries.set(key, textKeys.includes(key) ? given : parsed.length === 1 ? parsed[0] : parsed);
  }
  return nestDottedKeys(entries);
}
