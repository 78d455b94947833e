import { inspect } from '../platform/host';

const MAX_LENGTH = 60;

/** A name, cell or option as a message quotes it: short, and with control characters escaped. */
export function show(value: unknown): string {
  if (typeof value !== 'string') {
    return inspect(value, { depth: 0, maxArrayLength: 5, breakLength: Infinity });
  }
  const short = value.length > MAX_LENGTH ? `${value.slice(0, MAX_LENGTH)}…` : value;
  return printable(JSON.stringify(short));
}

const MAX_LISTED = 12;

/** The first few of some names or labels, each as `show` gives it. */
export function showList(values: readonly unknown[]): string {
  const more = values.length > MAX_LISTED ? ` and ${values.length - MAX_LISTED} more` : '';
  return (values.slice(0, MAX_LISTED).map(show).join(', ') || 'none') + more;
}

/** "1 row", "1,204 rows". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? one : many}`;
}

/** Text from the data, with all that could steer a terminal spelt out as an escape. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
