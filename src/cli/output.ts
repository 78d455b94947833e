// Results go to standard output, and all else to standard error.
import type { Warning } from '../core/errors';
import { terminalWidth, textWidth, wrap } from '../report/width';
import { paint, type Style, styleOf } from './colour';
import type { Command } from './command';
import { inFlags } from './flag-names';

const HANGING_INDENT = '    ';

let reword = (text: string): string => text;

/** From here on, messages name this command's flags in place of the library's options. */
export function speakFor({ flags }: Command, args: string[]): void {
  reword = (text) => inFlags(text, flags, args);
}

function fitted(line: string, width: number): string[] {
  if (textWidth(line) <= width) return [line];
  const indent = ' '.repeat(line.length - line.trimStart().length) + HANGING_INDENT;
  return wrap(line, width - indent.length).map((piece, at) => (at > 0 ? indent + piece : piece));
}

/** For other programs to read: nothing is wrapped, reworded or coloured. */
export function printData(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printResult(result: object | string, json?: unknown): void {
  const shown = (line: string, at: number, lines: string[]): string[] => {
    const style = styleOf(line, lines[at - 1]);
    const pieces = fitted(line, terminalWidth());
    return style ? pieces.map((piece) => paint(process.stdout, style, piece)) : pieces;
  };
  printData(
    json
      ? JSON.stringify(result, null, 2)
      : reword(String(result)).split('\n').flatMap(shown).join('\n'),
  );
}

/** As JSON, the results of several targets are a list. */
export function printByTarget(results: object[], json?: unknown): void {
  printResult(results.length === 1 ? results[0] : json ? results : results.join('\n\n'), json);
}

/** A message is wrapped only on a terminal, so that a log has it whole for a search. */
function printMessage(message: string, label?: { text: string; style: Style }): void {
  const { stderr } = process;
  const width = stderr.isTTY ? terminalWidth(stderr.columns) : Infinity;
  const lines = `${label ? `${label.text} ` : ''}${reword(message)}`.split('\n');
  const text = lines.flatMap((line) => fitted(line, width)).join('\n');
  stderr.write(
    `${label ? text.replace(label.text, paint(stderr, label.style, label.text)) : text}\n`,
  );
}

export function printWarnings(warnings: readonly Warning[]): void {
  for (const { message } of warnings) printMessage(message, { text: 'warning:', style: 'yellow' });
}

export function printError(message: string): void {
  printMessage(message, { text: 'error:', style: 'red' });
}

export function printNote(message: string): void {
  printMessage(message);
}
