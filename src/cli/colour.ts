const CODES = { bold: 1, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Style = keyof typeof CODES;

/** Only on a terminal, and not where NO_COLOR is set (https://no-color.org). */
export function paint(stream: NodeJS.WriteStream, style: Style, text: string): string {
  const { NO_COLOR, TERM } = process.env;
  return stream.isTTY && !NO_COLOR && TERM !== 'dumb'
    ? `\x1b[${CODES[style]}m${text}\x1b[0m`
    : text;
}

const HEADING = /^(Target "|Chosen: |Threshold: |── |Usage: |[A-Z][a-z ]+:$)/;
const COLUMN_TITLES =
  /^ *(#|actual \\ predicted|class|column|feature|metric|model|part|setting) {2}/;
const LEADERBOARD_TITLES = /^ *# {2}/;

/** How a line of a result stands out, which the line above it helps to tell. */
export function styleOf(line: string, above = ''): Style | undefined {
  if (LEADERBOARD_TITLES.test(above)) return 'green';
  const beginsTable = COLUMN_TITLES.test(line) && (above === '' || HEADING.test(above));
  return beginsTable || HEADING.test(line) ? 'bold' : undefined;
}
