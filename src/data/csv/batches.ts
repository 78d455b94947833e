import type { ByteSource } from '../bytes/source';
import { type Selection, selectColumns } from '../columns';
import type { Batch, Column } from '../frame';
import type { BatchOptions } from '../options';
import { ColumnMaker } from './columns';
import type { Misfits, ScannedText } from './native';
import {
  asText,
  type CsvFile,
  changedError,
  firstScan,
  openCsv,
  scan,
  takeWarnings,
  type View,
} from './scan';
import type { Tally } from './tally';
import { findTotals } from './total';

/** The columns that proved not to be numbers. */
type Findings = Map<Selection, Tally | undefined>;

function addMisfits(earlier: Misfits | undefined, later: Misfits): Misfits {
  const { firstWord, firstWordLine, firstIsDoubt } = earlier?.words ? earlier : later;
  const sum = (key: 'missing' | 'words' | 'doubts'): number => (earlier?.[key] ?? 0) + later[key];
  return {
    missing: sum('missing'),
    words: sum('words'),
    doubts: sum('doubts'),
    firstWord,
    firstWordLine,
    firstIsDoubt,
  };
}

/** A type depends on every cell of its column, so detection takes a pass of its own. */
async function detectTypes(file: CsvFile, maker: ColumnMaker, view: View): Promise<Findings> {
  const [wanted] = view;
  const findings: Findings = new Map();
  if (wanted.length === 0) return findings;
  const misfits = new Map<Selection, Misfits>();
  let total = 0;
  for await (const [{ rows, columns }] of scan(file, [view], true)) {
    total += rows;
    for (const [at, column] of wanted.entries()) {
      const scanned = columns[at];
      if ('values' in scanned) {
        misfits.set(column, addMisfits(misfits.get(column), scanned));
      } else {
        const tally = findings.get(column) ?? maker.newTally(column);
        findings.set(column, tally);
        if (tally) await maker.count(tally, column, scanned);
      }
    }
  }
  const mixed = [...misfits].filter(([column, found]) => maker.isMixed(column, found, total));
  const again = await detectTypes(file, maker, [mixed.map(([column]) => column), maker.textMode]);
  return new Map([...findings, ...again]);
}

export async function* readCsvBatches(
  source: ByteSource,
  options: BatchOptions,
): AsyncGenerator<Batch> {
  const file = await openCsv(source, options);
  const { names } = file.dialect;
  const maker = new ColumnMaker(source, file.dialect, options);
  const selected = maker.select();
  const spelt = selectColumns(names, { columns: options.verbatim ?? [] });
  if (!options.keepEmptyRows) await findTotals(file, (await firstScan(file)).lastRow);
  const undecided = selected.filter((column) => !column.type || maker.newTally(column));
  const findings = await detectTypes(file, maker, [undecided, maker.firstMode]);
  const views: View[] = [
    [
      selected,
      (column) => (findings.has(column) ? maker.textMode(column) : maker.firstMode(column)),
    ],
  ];
  if (spelt.length > 0) views.push([spelt, asText]);

  let total = 0;
  let empty: Batch | undefined;
  for await (const [{ rows, columns: scanned }, texts] of scan(file, views, true)) {
    const columns: Column[] = [];
    for (const [at, column] of selected.entries()) {
      if (maker.isMixed(column, scanned[at], rows)) throw changedError(source);
      columns.push(await maker.finish(column, scanned[at], findings.get(column)));
    }
    const verbatim: Column[] = [];
    for (const [at, { name }] of spelt.entries()) {
      verbatim.push(await maker.decode(name, texts.columns[at] as ScannedText));
    }
    total += rows;
    if (rows > 0) yield { rows, columns, verbatim, ...takeWarnings(file) };
    else empty = { rows, columns, verbatim };
  }
  if (total === 0 && empty) yield empty;
}
