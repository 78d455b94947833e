// Gathers a report's content, once the search has finished.
import { basename } from 'node:path';
import { FoldraceError, type Warning } from '../../core/errors';
import { counted, show } from '../../core/text/show';
import { VERSION } from '../../core/version';
import { describeFrame } from '../../data/describe/describe';
import type { ColumnDescription, DescriptionData } from '../../data/describe/description';
import type { Data } from '../../data/load';
import { manyValuesSign } from '../../model/problem/identifiers';
import type { Problem } from '../../model/problem/problem';
import type { ReportContent } from '../../report/html/content';
import { writeReport } from '../../report/html/write';
import type { CompareOptions } from '../../search/options';
import { partOfTime } from './in-time';
import { type Subject, sectionOf } from './section';
import { shortened } from './thinning';

/** These bound the page's size and the time spent on explaining, whatever the table and the model. */
const MOST = { sections: 8, columns: 200, milliseconds: 20_000 };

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
  whole?: DescriptionData,
  columnCount = whole?.columns.length ?? 0,
): ReportContent {
  const description = whole && {
    ...whole,
    columns: whole.columns.slice(0, MOST.columns).map(withoutFreeText),
  };
  const notes =
    columnCount > MOST.columns
      ? [`The first ${MOST.columns} of ${columnCount} columns are profiled.`]
      : [];
  return {
    title: typeof data === 'string' ? basename(data) : 'Table',
    version: VERSION,
    options: optionsText(options),
    sections: [],
    description,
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
  path: string,
  data: Data,
  options: CompareOptions,
  subjects: Subject[],
  deadline: number,
  problem?: Problem,
): Promise<Warning[]> {
  const frame = problem?.frame;
  const { signal, threads, by, seed = 0 } = options;
  const description =
    frame &&
    (await describeFrame(
      { ...frame, columns: frame.columns.slice(0, MOST.columns) },
      { signal, threads },
    ));
  const content = contentOf(data, { ...options, seed }, description, frame?.columns.length);
  if (frame && subjects[0].parts)
    content.notes.push('The search and the column profiles cover the training part only.');
  // Warnings about the whole table appear in no group's section.
  if (problem && by !== undefined)
    content.notes.push(...problem.warnings.map(({ message }) => message));
  const shown = subjects.slice(0, MOST.sections);
  if (shown.length < subjects.length)
    content.notes.push(`The first ${shown.length} of ${subjects.length} groups are shown.`);
  const end = Math.min(deadline, performance.now() + MOST.milliseconds);
  for (const [at, subject] of shown.entries()) {
    const section = await sectionOf(
      subject,
      1 / shown.length,
      partOfTime(end, 1 / (shown.length - at)),
    );
    content.sections.push(
      by === undefined ? section : { title: `${by} = ${show(subject.group)}`, ...section },
    );
  }
  try {
    await writeReport(content, path);
    return [];
  } catch (error) {
    if (!(error instanceof FoldraceError) || error.code !== 'IO_ERROR') throw error;
    return [{ code: 'REPORT_UNWRITTEN', message: error.message }];
  }
}
