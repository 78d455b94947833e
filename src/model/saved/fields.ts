// Checks the fields of a header as they are read.
import { isRecord } from '../../core/options';

/** Its message is the field at fault. */
export class BadField extends Error {}

export function expect(holds: boolean, field: string): asserts holds {
  if (!holds) throw new BadField(field);
}

export function record(value: unknown, field: string): Record<string, unknown> {
  expect(isRecord(value), field);
  return value as Record<string, unknown>;
}

export function list<Item>(
  value: unknown,
  field: string,
  read: (item: unknown, field: string) => Item,
): Item[] {
  expect(Array.isArray(value), field);
  return value.map((item) => read(item, field));
}

export function finite(value: unknown, field: string): number {
  expect(Number.isFinite(value), field);
  return value as number;
}

export function optional<Value>(
  value: unknown,
  read: (value: unknown) => Value,
): Value | undefined {
  return value === undefined ? undefined : read(value);
}
