// Text measured in a terminal's cells, of which a CJK character takes two.

import type stringWidth from 'string-width';
import { terminalColumns } from '../core/platform/host';

const DEFAULT_WIDTH = 80;
/** A number, a run of spaces, or any other character. */
const UNBREAKABLE = /-?\d[\d.,]*(?:e[+-]?\d+)?| +|./gu;

export function terminalWidth(columns = terminalColumns()): number {
  return columns || DEFAULT_WIDTH;
}

export function textWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return (require('string-width') as typeof stringWidth)(text);
}

/** Breaks at spaces, and within a word only if no line can hold it; never within a number. */
export function wrap(text: string, width: number): string[] {
  if (textWidth(text) <= width) return [text];
  const pieces = text
    .split(/( +)/)
    .flatMap((word) => (textWidth(word) > width ? (word.match(UNBREAKABLE) ?? []) : [word]));
  const lines: string[] = [];
  let line = '';
  for (const piece of pieces) {
    if (piece.trim() && line.trim() && textWidth(line + piece) > width) {
      lines.push(line.trimEnd());
      line = '';
    }
    line += piece;
  }
  return [...lines, line.trimEnd()];
}
