// Reads a sheet as a table. Its header, titles and totals are told by the rules for CSV.
import { openPromise } from 'yauzl';
import { FoldraceError, type Warning } from '../../../core/errors';
import { ioError } from '../../../core/files/io-error';
import { counted, show, showList } from '../../../core/text/show';
import { inTurns, mapInOrder } from '../../../core/turns';
import { type Selection, selectColumns } from '../../columns';
import type { SampleRow } from '../../csv/native';
import { SAMPLE_ROWS, type Shape, shapeOf, wantedColumns } from '../../csv/shape';
import { findTotals, type TotalsPass } from '../../csv/total';
import type { Batch } from '../../frame';
import type { BatchOptions, ReadOptions } from '../../options';
import type { TableFile } from '../table-file';
import { spell } from './cells';
import { type Choice, chooseSheet } from './choice';
import { asNumbers, asText, marksOf, readColumn, type SheetColumn } from './column';
import { type Layout, layoutOf } from './layout';
import { addressOf } from './sheet';
import { openWorkbook } from './workbook';

async function openSheet(path: string, name: string, options: ReadOptions): Promise<Choice> {
  try {
    const zip = await openPromise(path, { autoClose: false });
    return await openWorkbook(zip, name, options.signal)
      .then((tabs) => chooseSheet(tabs, name, options.sheet))
      .finally(() => zip.close());
  } catch (cause) {
    if (cause instanceof FoldraceError) throw cause;
    const { message, syscall } = cause as NodeJS.ErrnoException;
    if (syscall) throw ioError('read', name, cause);
    const fault = `${name} is no xlsx workbook, or is damaged: ${show(message)}.`;
    throw new FoldraceError('PARSE_ERROR', fault, { cause });
  }
}

function sampleRow({ rows, left, width }: Layout, row: number): SampleRow {
  const cells = Array.from({ length: width }, (_, at) => rows[row][left + at]);
  return {
    line: row + 1,
    cells: cells.map(spell),
    readings: cells.map(marksOf).join(''),
    quoted: '-'.repeat(width),
  };
}

/** The table's shape, and the rows of the sheet that are its body. */
async function findTable(
  name: string,
  layout: Layout,
  options: BatchOptions,
): Promise<{ shape: Shape; body: number[] }> {
  const { rows, left, width, isJoined } = layout;
  const filled: number[] = [];
  let laterWidth = 0;
  await inTurns(rows.length, options.signal, (begin, end) => {
    for (let row = begin; row < end; row++) {
      if (
        rows[row].some((cell) => cell !== undefined && cell !== '') &&
        filled.push(row) > SAMPLE_ROWS
      )
        laterWidth = Math.max(laterWidth, rows[row].length - left);
    }
  });
  if (filled.length === 0) throw new FoldraceError('PARSE_ERROR', `${name} is empty.`);
  const sample = filled.slice(0, SAMPLE_ROWS).map((row) => sampleRow(layout, row));
  const shape = shapeOf(sample, { ...options, header: isJoined || options.header }, laterWidth);
  const first = shape.bodyLine - 1;
  // In a table of one column, an empty row is a missing value to predict from.
  if (options.keepEmptyRows && width === 1) return { shape, body: [...rows.keys()].slice(first) };
  return { shape, body: filled.slice(filled.findLastIndex((row) => row < first) + 1) };
}

function layoutWarnings(
  name: string,
  { sheet }: Choice,
  layout: Layout,
  body: number,
  read: Selection[],
): Warning[] {
  const warnings: Warning[] = [];
  const { rows, left, totalRows } = layout;
  if (totalRows.length > 0) {
    const [first, ...later] = totalRows;
    const more = later.length > 0 ? ` and ${later.length} more` : '';
    const message = `${name}: left out the total in row ${first + 1}${more}, whose formulas sum up the rows above.`;
    warnings.push({ code: 'TOTAL_ROW', message });
  }
  const hiddenRows = sheet.hiddenRows.filter((row) => row >= body && rows[row]?.length > 0).length;
  const hiddenColumns = read
    .filter(({ index }) =>
      sheet.hiddenColumns.some(([first, last]) => left + index >= first && left + index <= last),
    )
    .map((column) => column.name);
  const facts = [
    hiddenRows > 0 &&
      `${counted(hiddenRows, 'row')} that the sheet hides or filters out. Delete rows to leave them out`,
    hiddenColumns.length > 0 &&
      `the hidden ${hiddenColumns.length > 1 ? 'columns' : 'column'} ${showList(hiddenColumns)}. The \`ignore\` option leaves columns out`,
  ];
  for (const fact of facts)
    if (fact) warnings.push({ code: 'HIDDEN_CELLS', message: `${name}: read ${fact}.` });
  return warnings;
}

export async function xlsxTable(
  path: string,
  name: string,
  opening: ReadOptions,
): Promise<TableFile> {
  const choice = await openSheet(path, name, opening);

  async function read(options: BatchOptions): Promise<Batch> {
    const layout = layoutOf(choice.sheet, options);
    const { rows, left, totalRows } = layout;
    let { shape, body } = await findTable(name, layout, options);
    const first = shape.bodyLine - 1;
    const cellsOf = (column: Selection): SheetColumn => ({
      ...column,
      traits: shape.traits[column.index],
      rows: body.length,
      at: (row) => rows[body[row]][left + column.index],
      fail: (row, fault) =>
        new FoldraceError('PARSE_ERROR', `${name}, row ${body[row] + 1}: ${fault}`),
    });
    const selected = wantedColumns(shape, options);
    const kept = selectColumns(shape.names, { columns: options.verbatim ?? [] });
    for (const column of [...kept, ...selected]) {
      const at = left + column.index;
      const row = choice.sheet.unsaved[at]?.find((row) => row >= first && !totalRows.includes(row));
      if (row === undefined) continue;
      throw new FoldraceError(
        'PARSE_ERROR',
        `${name}, cell ${addressOf(row, at)} of sheet ${show(choice.tab.name)}: ` +
          `the formula in column ${show(column.name)} has no saved value. Open the workbook in a ` +
          'spreadsheet program, recalculate and save it, or leave the column out with `ignore`.',
      );
    }
    const warnings = [...choice.warnings, ...layoutWarnings(name, choice, layout, first, selected)];
    // Rows to predict are all answered.
    if (!options.keepEmptyRows && body.length > 0) {
      const pass: TotalsPass = async function* (numeric, labelled) {
        yield {
          numbers: await mapInOrder(numeric, (column) => asNumbers(cellsOf(column), options)),
          texts: await mapInOrder(labelled, (column) => asText(cellsOf(column), options)),
        };
      };
      const last = sampleRow(layout, body[body.length - 1]);
      const totals = await findTotals(shape, last, pass, options.signal);
      const places = new Set(totals.rows);
      if (places.size > 0) body = body.filter((_, at) => !places.has(at));
      warnings.push(...totals.warnings);
    }
    return {
      rows: body.length,
      columns: await mapInOrder(selected, (column) => readColumn(cellsOf(column), options)),
      verbatim: await mapInOrder(kept, (column) =>
        asText(cellsOf({ ...column, type: 'text' }), options),
      ),
      ...(warnings.length > 0 && { warnings }),
    };
  }

  return {
    names: async (options) =>
      (await findTable(name, layoutOf(choice.sheet, options), options)).shape.names,
    read,
    // The whole sheet is in memory anyway.
    async *batches(options) {
      yield await read(options);
    },
  };
}
