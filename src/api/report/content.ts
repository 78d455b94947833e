// Gathers a report's content, once the search has finished.

import { FoldraceError } from '../../core/errors';
import type { ReportDestination } from '../../core/options';
import { basename } from '../../core/platform/files';
import { counted, show } from '../../core/text/show';
import { VERSION } from '../../core/version';
import { describeFrame } from '../../data/describe/describe';
import type { ColumnDescription, DescriptionData } from '../../data/describe/description';
import type { Data } from '../../data/load';
import type { ForecastOptions } from '../../forecast/options';
import type { DriftData } from '../../model/drift/drift';
import type { Evaluated, EvaluateOptions } from '../../model/evaluation/evaluate';
import type { Predictor } from '../../model/predictor';
import { manyValuesSign } from '../../model/problem/identifiers';
import { candidateText } from '../../model/specs/candidates';
import type { ReportContent } from '../../report/html/content';
import { writeReport } from '../../report/html/write';
import type { ReportData } from '../../search/evidence';
import { shareOfTime } from '../../search/in-time';
import type { Searched } from '../../search/plan';
import type { Finished } from '../../search/run';
import { diagnose } from './diagnosis';
import { sectionOf } from './section';
import { shortened } from './thinning';

/** This bounds the page's size, whatever the table. */
const MOST_COLUMNS = 200;

function optionsText(options: object): string {
  const hidden = ['signal', 'onProgress', 'onWarning', 'report', 'out', 'save', 'conf'];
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
  const notes =
    columnCount > MOST_COLUMNS
      ? [`The first ${MOST_COLUMNS} of ${columnCount} columns are profiled.`]
      : [];
  return {
    title:
      typeof data === 'string'
        ? basename(data)
        : (data instanceof Blob && (data as File).name) || 'Table',
    version: VERSION,
    options: optionsText(options),
    sections: [],
    description: whole && {
      ...whole,
      columns: whole.columns.slice(0, MOST_COLUMNS).map(withoutFreeText),
    },
    notes,
  };
}

export function reportDescription(
  destination: ReportDestination,
  data: Data,
  options: object,
  description: DescriptionData,
): Promise<void> {
  const content = contentOf(data, options, description);
  content.notes.push(...description.warnings.map(({ message }) => message));
  return writeReport(content, destination);
}

export function reportDrift(
  destination: ReportDestination,
  data: Data,
  options: object,
  drift: DriftData,
): Promise<void> {
  const columns = drift.columns.slice(0, MOST_COLUMNS).map((column) => ({
    ...column,
    newCategories: column.newCategories.map(shortened),
    bins: column.bins.map((bin) => ({ ...bin, label: shortened(bin.label) })),
  }));
  return writeReport({ ...contentOf(data, options), drift: { ...drift, columns } }, destination);
}

export function reportForecast(
  destination: ReportDestination,
  data: Data,
  { future, ...options }: ForecastOptions,
  forecast: ReportContent['forecast'],
): Promise<void> {
  const shown = { ...options, future: typeof future === 'string' ? basename(future) : undefined };
  return writeReport({ ...contentOf(data, shown), forecast }, destination);
}

export async function reportEvaluation(
  destination: ReportDestination,
  data: Data,
  options: EvaluateOptions,
  { schema, by, parts }: Predictor,
  { evaluation, scored }: Evaluated,
): Promise<void> {
  const model = by ? `one for each ${by.name}` : candidateText(parts[0].candidate);
  const diagnosis =
    scored && (await diagnose(schema, scored, 'new rows', evaluation.threshold, options.signal));
  await writeReport(
    { ...contentOf(data, options), evaluated: { model, evaluation, diagnosis } },
    destination,
  );
}

/**
 * `searches` has one for each target. A report that cannot be written becomes a warning, so that
 * their results are not lost.
 */
export async function reportSearches(
  destination: ReportDestination,
  data: Data,
  given: { seed?: number; out?: string },
  searches: Finished<Searched>[],
): Promise<void> {
  const all = searches.map(({ report }) => report as ReportData);
  const [
    {
      frame,
      rows,
      shown: [first],
      options: { signal, threads, by },
    },
  ] = all;
  const profiled = { ...frame, columns: frame.columns.slice(0, MOST_COLUMNS) };
  const description = await describeFrame(profiled, { signal, threads });
  const content = contentOf(
    data,
    { ...given, seed: given.seed ?? 0 },
    description,
    frame.columns.length,
  );
  const { notes, sections } = content;
  if (first.parts)
    notes.push(
      'The rows that were set aside are left out of the leaderboard and the column profiles.',
    );
  if (frame.rows < rows)
    notes.push(
      `The scores are of all rows. The column profiles and the charts of the model are of a sample of ${counted(frame.rows, 'row')}.`,
    );
  const count = all.reduce((sum, { shown }) => sum + shown.length, 0);
  const deadline = Math.max(...all.map((each) => each.deadline));
  for (const [target, { schema, shown, groups, options }] of all.entries()) {
    // Warnings about the whole table appear in no group's section.
    if (by !== undefined) notes.push(...searches[target].warnings.map(({ message }) => message));
    if (shown.length < groups)
      notes.push(`The first ${shown.length} of ${groups} groups are shown.`);
    for (const evidence of shown) {
      const end = shareOfTime(deadline, 1 / (count - sections.length));
      const titles = [
        all.length > 1 && schema.target,
        by !== undefined && `${by} = ${show(evidence.group)}`,
      ];
      sections.push({
        title: titles.filter(Boolean).join(', ') || undefined,
        savedAs: given.out && basename(given.out),
        ...(await sectionOf(evidence, schema, options, 1 / count, end)),
      });
    }
  }
  try {
    await writeReport(content, destination);
  } catch (error) {
    if (!(error instanceof FoldraceError) || error.code !== 'IO_ERROR') throw error;
    first.comparison.warnings.push({ code: 'REPORT_UNWRITTEN', message: error.message });
  }
}
