// Ways to keep the page small.

const MOST_CHARACTERS = 60;

export const rounded = (value: number): number => Number(value.toPrecision(5));

export const shortened = (text: string): string =>
  text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
