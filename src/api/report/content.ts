// Gathers a report's content, once the search has finished.
import { basename } from 'node:path';
import { FoldraceError, type Warning } from '../../core/errors';
import { counted, show } from '../../core/text/show';
import { VERSION } from '../../core/version';
import { describeFrame } from '../../data/describe/describe';
import type { ColumnDescription, DescriptionData } from '../../data/describe/description';
import type { Data } from '../../data/load';
import { manyValuesSign } from '../../model/problem/identifiers';
import type { ReportContent } from '../../report/html/content';
import { writeReport } from '../../report/html/write';
import type { ReportData } from '../../search/evidence';
import { shareOfTime } from '../../search/in-time';
import type { CompareOptions } from '../../search/options';
import { sectionOf } from './section';
import { shortened } from './thinning';

/** This bounds the page's size, whatever the table. */
const MOST_COLUMNS = 200;

function optionsText(options: object): string {
  const hidden = ['signal', 'onProgress', 'report', 'out', 'conf'];
  const plain = (key: string, value: unknown): unknown => {
    if (hidden.includes(key)) return undefined;
    const isRows = (key === 'train' || key === 'test') && typeof value === 'object';
    return isRows ? counted((value as ArrayLike<number>).length, 'row') : value;
  };
  return JSON.stringify(options, plain, 2);
}

/** Cells that seldom repeat are free text or identifiers, and stay out of the page. */
function withoutFreeText(column: ColumnDescription): ColumnDescription {
  const { type, distinct, duplicates, commonest } = column;
  if (type !== 'text') return column;
  const shown = manyValuesSign(distinct, distinct + duplicates) ? [] : commonest;
  return {
    ...column,
    commonest: shown.map(({ value, count }) => ({ value: shortened(String(value)), count })),
  };
}

function contentOf(
  data: Data,
  options: object,
  whole: DescriptionData,
  columnCount = whole.columns.length,
): ReportContent {
  const columns = whole.columns.slice(0, MOST_COLUMNS).map(withoutFreeText);
  const notes =
    columnCount > MOST_COLUMNS
      ? [`The first ${MOST_COLUMNS} of ${columnCount} columns are profiled.`]
      : [];
  return {
    title: typeof data === 'string' ? basename(data) : 'Table',
    version: VERSION,
    options: optionsText(options),
    sections: [],
    description: { ...whole, columns },
    notes,
  };
}

export function reportDescription(
  path: string,
  data: Data,
  options: object,
  description: DescriptionData,
): Promise<void> {
  const content = contentOf(data, options, description);
  content.notes.push(...description.warnings.map(({ message }) => message));
  return writeReport(content, path);
}

/** A report that cannot be written becomes a warning, so that the search's result is not lost. */
export async function reportSearch(
  data: Data,
  options: CompareOptions,
  { schema, frame, rows, shown, groups, deadline }: ReportData,
  warnings: Warning[],
): Promise<void> {
  const { signal, threads, by, seed = 0 } = options;
  const profiled = { ...frame, columns: frame.columns.slice(0, MOST_COLUMNS) };
  const description = await describeFrame(profiled, { signal, threads });
  const content = contentOf(data, { ...options, seed }, description, frame.columns.length);
  const { notes, sections } = content;
  if (shown[0].parts)
    notes.push('The search and the column profiles cover the training part only.');
  if (frame.rows < rows)
    notes.push(
      `The scores are of all rows. The column profiles and the charts of the model are of a sample of ${counted(frame.rows, 'row')}.`,
    );
  // Warnings about the whole table appear in no group's section.
  if (by !== undefined) notes.push(...warnings.map(({ message }) => message));
  if (shown.length < groups) notes.push(`The first ${shown.length} of ${groups} groups are shown.`);
  for (const [at, evidence] of shown.entries()) {
    const end = shareOfTime(deadline, 1 / (shown.length - at));
    const section = await sectionOf(evidence, schema, options, 1 / shown.length, end);
    sections.push(
      by === undefined ? section : { title: `${by} = ${show(evidence.group)}`, ...section },
    );
  }
  try {
    await writeReport(content, options.report as string);
  } catch (error) {
    if (!(error instanceof FoldraceError) || error.code !== 'IO_ERROR') throw error;
    shown[0].comparison.warnings.push({ code: 'REPORT_UNWRITTEN', message: error.message });
  }
}
