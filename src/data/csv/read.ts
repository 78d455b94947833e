// Reads a CSV file, whole or in batches. Both give the same values and the same errors.
import { FoldraceError, type Warning } from '../../core/errors';
import { mapInOrder } from '../../core/turns';
import type { ByteSource } from '../bytes/source';
import { type Selection, selectColumns } from '../columns';
import type { Batch, Frame } from '../frame';
import type { BatchOptions } from '../options';
import { ColumnMaker } from './columns';
import { escapeWarnings } from './escape';
import { type Misfits, Mode, type Scanned, type ScannedNumbers, sampleRows } from './native';
import { asText, type CsvFile, firstScan, openCsv, scan, scanWhole, type View } from './scan';
import { wantedColumns } from './shape';
import type { Tally } from './tally';
import { findTotals, type TotalsPass } from './total';

const changedError = ({ name }: ByteSource): FoldraceError =>
  new FoldraceError('IO_ERROR', `${name} changed while it was read.`);

/** Sets the file's `totalRows`, and gives all of its warnings. Rows to predict have no totals. */
async function leaveOutTotals(
  file: CsvFile,
  maker: ColumnMaker,
  first?: Scanned,
): Promise<Warning[]> {
  const { source, dialect, options } = file;
  const warnings = escapeWarnings(source.name, dialect);
  if (options.keepEmptyRows) return warnings;
  const { lastRow } = first ?? (await firstScan(file));
  const { separator, escape: escaping = '"', names } = dialect;
  const [last] = sampleRows(lastRow, separator, true, 1, names.length, escaping);
  if (!last) return warnings;
  const pass: TotalsPass = async function* (numeric, labelled) {
    const views: View[] = [
      [numeric, () => Mode.number],
      [labelled, asText],
    ];
    for await (const [numbers, texts] of scan(file, views, true)) {
      yield {
        numbers: (numbers.columns as ScannedNumbers[]).map(({ values }) => values),
        texts: await maker.decodeAll(labelled, texts),
      };
    }
  };
  const totals = await findTotals(dialect, last, pass, options.signal);
  file.totalRows = totals.rows;
  return [...warnings, ...totals.warnings];
}

/** The few columns that begin with numbers and prove to be text are read a second time. */
export async function readCsv(source: ByteSource, options: BatchOptions): Promise<Frame> {
  const file = await openCsv(source, options);
  const maker = new ColumnMaker(file);
  const selected = wantedColumns(file.dialect, options);
  const view: View = [selected, maker.firstMode];
  const first = await firstScan(file, view);
  const warnings = await leaveOutTotals(file, maker, first);
  const { rows, columns: scanned } =
    file.totalRows.length > 0 ? await scanWhole(file, view) : first;
  const mixed = [...selected.keys()].filter((at) => maker.isMixed(selected[at], scanned[at], rows));
  if (mixed.length > 0) {
    const again = await scanWhole(file, [mixed.map((at) => selected[at]), maker.textMode]);
    if (again.rows !== rows) throw changedError(source);
    for (const [index, at] of mixed.entries()) scanned[at] = again.columns[index];
  }
  const columns = await mapInOrder(selected, (column, at) => maker.finish(column, scanned[at]));
  return { rows, columns, ...(warnings.length > 0 && { warnings }) };
}

function addMisfits(earlier: Misfits | undefined, later: Misfits): Misfits {
  const sum = (key: 'missing' | 'words' | 'doubts'): number => (earlier?.[key] ?? 0) + later[key];
  const first = earlier?.words ? earlier : later;
  return { ...first, missing: sum('missing'), words: sum('words'), doubts: sum('doubts') };
}

/**
 * The columns that prove not to be numbers. A type depends on every cell of its column, so this takes
 * a pass of its own.
 */
async function findText(
  file: CsvFile,
  maker: ColumnMaker,
  view: View,
): Promise<Map<Selection, Tally | undefined>> {
  const [wanted] = view;
  const found = new Map<Selection, Tally | undefined>();
  if (wanted.length === 0) return found;
  const misfits = new Map<Selection, Misfits>();
  let total = 0;
  for await (const [{ rows, columns }] of scan(file, [view], true)) {
    total += rows;
    for (const [at, column] of wanted.entries()) {
      const scanned = columns[at];
      if ('values' in scanned) misfits.set(column, addMisfits(misfits.get(column), scanned));
      else {
        const tally = found.get(column) ?? maker.newTally(column);
        found.set(column, tally);
        await tally?.add(await maker.decode(column.name, scanned), scanned.lines);
      }
    }
  }
  const mixed = [...misfits].filter(([column, all]) => maker.isMixed(column, all, total));
  const again = await findText(file, maker, [mixed.map(([column]) => column), maker.textMode]);
  return new Map([...found, ...again]);
}

export async function* readCsvBatches(
  source: ByteSource,
  options: BatchOptions,
): AsyncGenerator<Batch> {
  const file = await openCsv(source, options);
  const maker = new ColumnMaker(file);
  const selected = wantedColumns(file.dialect, options);
  const spelt = selectColumns(file.dialect.names, { columns: options.verbatim ?? [] });
  const warnings = await leaveOutTotals(file, maker);
  const undecided = selected.filter((column) => !column.type || maker.newTally(column));
  const texts = await findText(file, maker, [undecided, maker.firstMode]);
  const modeOf = (column: Selection): number =>
    (texts.has(column) ? maker.textMode : maker.firstMode)(column);
  const views: View[] = [[selected, modeOf]];
  if (spelt.length > 0) views.push([spelt, asText]);
  for await (const [{ rows, columns: scanned }, kept] of scan(file, views, true)) {
    const columns = await mapInOrder(selected, (column, at) => {
      if (maker.isMixed(column, scanned[at], rows)) throw changedError(source);
      return maker.finish(column, scanned[at], texts.get(column));
    });
    const verbatim = await maker.decodeAll(spelt, kept);
    yield { rows, columns, verbatim, ...(warnings.length > 0 && { warnings: warnings.splice(0) }) };
  }
}
