import type { ByteSource } from '../bytes/source';
import type { Column, Frame } from '../frame';
import type { BatchOptions } from '../options';
import { ColumnMaker } from './columns';
import { changedError, firstScan, openCsv, scanWhole, takeWarnings, type View } from './scan';
import { findTotals } from './total';

/** The few columns that begin with numbers and prove to be text are read a second time. */
export async function readCsv(source: ByteSource, options: BatchOptions): Promise<Frame> {
  const file = await openCsv(source, options);
  const maker = new ColumnMaker(source, file.dialect, options);
  const selected = maker.select();
  const view: View = [selected, maker.firstMode];
  let first = await firstScan(file, view);
  if (await findTotals(file, first.lastRow)) first = await scanWhole(file, view);
  const { rows, columns: scanned } = first;
  const mixed = [...selected.keys()].filter((at) => maker.isMixed(selected[at], scanned[at], rows));
  if (mixed.length > 0) {
    const again = await scanWhole(file, [mixed.map((at) => selected[at]), maker.textMode]);
    if (again.rows !== rows) throw changedError(source);
    for (const [index, at] of mixed.entries()) scanned[at] = again.columns[index];
  }
  const columns: Column[] = [];
  for (const [at, selection] of selected.entries()) {
    const column = scanned[at];
    const tally = maker.newTally(selection);
    if (tally && 'codes' in column) await maker.count(tally, selection, column);
    columns.push(await maker.finish(selection, column, tally));
  }
  return { rows, columns, ...takeWarnings(file) };
}
