// A sheet is read as the CSV it would export, so that headers, types and missing values follow one
// set of rules. What only the workbook knows, such as which cells are text, is settled here first.
import { openPromise } from 'yauzl';
import { FoldraceError, type Warning } from '../../../core/errors';
import { ioError } from '../../../core/files/io-error';
import { counted, show, showList } from '../../../core/text/show';
import type { ByteSource } from '../../bytes/source';
import { parseNumber } from '../../cells';
import { type Selection, selectColumns } from '../../columns';
import { readCsvBatches } from '../../csv/batches';
import { readCsv } from '../../csv/read';
import { openCsv } from '../../csv/scan';
import type { CellFormat, Column, Frame } from '../../frame';
import { type BatchOptions, type ColumnType, givenReading, type ReadOptions } from '../../options';
import { Pacer } from '../../pace';
import { adapted, type TableFile } from '../table-file';
import { type Cell, type Spelling, spell, UNSAVED } from './cells';
import { type Choice, chooseSheet } from './choice';
import { type Layout, layoutOf } from './layout';
import { addressOf } from './sheet';
import { openWorkbook } from './workbook';

const QUOTING = { separator: ',', escape: '"' } as const;
const CELLS_A_CHUNK = 16_384;
/** Text that a number would not give back: 00501, 1E5, +4930123456, or more digits than it holds. */
const CODE = /^(0\d+|\d+e\d+|\+\d{7,}|\d{16,})$/i;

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

/** The rows from `body` on are spelt as their columns are wanted. */
function asCsv(
  name: string,
  { rows, left, width }: Layout,
  body = 0,
  spellings: Spelling[] = [],
): ByteSource {
  const line = (row: number): string => {
    if (rows[row].length === 0) return '\n';
    let text = '';
    for (let at = 0; at < width; at++) {
      const cell = spell(rows[row][left + at], (row >= body && spellings[at]) || '.');
      text += /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
      text += at + 1 < width ? ',' : '\n';
    }
    return text;
  };
  return {
    name,
    async *chunks() {
      const pacer = new Pacer();
      for (let row = 0; row < rows.length; ) {
        let text = '';
        for (let cells = 0; cells < CELLS_A_CHUNK && row < rows.length; cells += width)
          text += line(row++);
        yield Buffer.from(text);
        await pacer.breathe();
      }
    },
  };
}

/** Whether a column's text looks like numbers, but would lose its spelling or its identity as such. */
function holdsCodes(cells: Cell[]): boolean {
  if (cells.some((cell) => typeof cell === 'number' && !Number.isInteger(cell))) return false;
  const texts = new Set(cells.filter((cell) => typeof cell === 'string'));
  const numerals = [...texts].filter((text) => parseNumber(text) !== undefined);
  const dotted = numerals.filter((text) => /\.\d*[1-9]/.test(text));
  // Versions 1.1 and 1.10 would become one.
  return (
    numerals.some((text) => CODE.test(text)) || new Set(dotted.map(Number)).size < dotted.length
  );
}

/** Cells that hold numbers and dates say nothing of how later text will spell them. */
function withoutSpelling({ reading, ...column }: Column): Column {
  return reading?.missing ? { ...column, reading: { missing: reading.missing } } : column;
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

  async function survey(options: BatchOptions) {
    const layout = layoutOf(choice.sheet, options);
    const header = layout.isJoined || options.header;
    const plain = { ...options, ...QUOTING, decimal: '.', header } as const;
    return { layout, dialect: (await openCsv(asCsv(name, layout), plain)).dialect };
  }

  async function prepare(options: BatchOptions) {
    const { layout, dialect } = await survey(options);
    const body = dialect.bodyLine - 1;
    const rows = layout.rows.slice(body);
    const selected = selectColumns(dialect.names, options);
    const kept = selectColumns(dialect.names, { columns: options.verbatim ?? [] });
    const types: [string, ColumnType][] = [];
    const spellings: Spelling[] = [];
    const readings: [string, CellFormat][] = [];
    const unspelt = new Set<string>();
    const pacer = new Pacer(options.signal);
    for (const column of [...kept, ...selected]) {
      const at = layout.left + column.index;
      const cells = rows.map((row) => row[at]);
      if (cells.includes(UNSAVED)) {
        throw new FoldraceError(
          'PARSE_ERROR',
          `${name}, cell ${addressOf(body + cells.indexOf(UNSAVED), at)} of sheet ${show(choice.tab.name)}: ` +
            `the formula in column ${show(column.name)} has no saved value. Open the workbook in a ` +
            'spreadsheet program, recalculate and save it, or leave the column out with `ignore`.',
        );
      }
      let { type } = column;
      if (!type && selected.includes(column) && holdsCodes(cells)) {
        type = 'text';
        types.push([column.name, type]);
      }
      // Numbers are spelt with the mark by which the column's text is read.
      const given = givenReading(column.name, options);
      const decimal = given?.decimal ?? options.decimal ?? '.';
      readings.push([column.name, { ...(given ?? { dateOrder: options.dateOrder }), decimal }]);
      spellings[column.index] = type === 'text' || type === 'date' ? type : decimal;
      if (!cells.some((cell) => typeof cell === 'string')) unspelt.add(column.name);
      await pacer.breathe();
    }
    const hasOwnMarks = !options.decimal && readings.some(([, { decimal }]) => decimal === ',');
    const fixed: BatchOptions = {
      ...QUOTING,
      ...(hasOwnMarks
        ? { readings: Object.fromEntries(readings) }
        : { decimal: options.decimal ?? '.' }),
      header: dialect.hasHeader,
      types: { ...Object.fromEntries(types), ...options.types },
    };
    const text = asCsv(name, layout, body, spellings);
    const csv: TableFile = {
      names: async () => dialect.names,
      read: (all) => readCsv(text, all),
      batches: (all) => readCsvBatches(text, all),
    };
    const own = [...choice.warnings, ...layoutWarnings(name, choice, layout, body, selected)];
    return {
      table: adapted(csv, fixed, (message) =>
        message.replace(`${name}, line `, () => `${name}, row `),
      ),
      finish<Table extends Frame>(frame: Table, isFirst = true): Table {
        const columns = frame.columns.map((column) =>
          unspelt.has(column.name) ? withoutSpelling(column) : column,
        );
        const warnings = [...(isFirst ? own : []), ...(frame.warnings ?? [])];
        return { ...frame, columns, ...(warnings.length > 0 && { warnings }) };
      },
    };
  }

  return {
    names: async (options) => (await survey(options)).dialect.names,
    async read(options) {
      const { table, finish } = await prepare(options);
      return finish(await table.read(options));
    },
    async *batches(options) {
      const { table, finish } = await prepare(options);
      let count = 0;
      for await (const batch of table.batches(options)) yield finish(batch, count++ === 0);
    },
  };
}
