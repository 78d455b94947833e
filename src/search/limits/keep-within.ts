// From the options `maxModelBytes` and `maxRowMicroseconds` to the limits of one group's model.
import { FoldraceError } from '../../core/errors';
import { counted } from '../../core/text/show';
import { withSummaries } from '../../model/drift/summary';
import type { Predictor } from '../../model/predictor';
import { writeHeader } from '../../model/saved/header';
import type { Call } from '../call';
import type { ComparisonData } from '../comparison';
import { chosenResult } from '../conclude';
import { rank } from '../results';
import type { Search } from '../search';
import type { Table } from '../table';
import { savedBytes } from './measure';
import { Shrinker } from './shrink';
import { fitChosen } from './student';

/** For what is settled after the model is measured: its scores, its threshold and its own calibration. */
const RESERVE = { bytes: 1500, regression: 3500 };
/** A measured time varies, and the limit is to hold when it is measured again. */
const TIME_MARGIN = 0.85;

/** Undefined without limits. A smaller model than the chosen one is entered in `comparison`, and selected. */
export async function keepWithinLimits(
  search: Search,
  table: Table,
  comparison: ComparisonData,
  complete: (fitted: Predictor, table: Table) => Promise<Predictor>,
  { groups, deadline }: { groups: number; deadline: number },
) {
  const { options } = search;
  const { maxModelBytes = Infinity, maxRowMicroseconds = Infinity } = options;
  if (Math.min(maxModelBytes, maxRowMicroseconds) === Infinity) return undefined;
  const schema = await withSummaries(table.sample, options);
  const { warnings } = comparison;
  const shared = Buffer.byteLength(writeHeader({ schema, parts: [], warnings }));
  const reserve = RESERVE.bytes + (schema.task === 'regression' ? RESERVE.regression : 0);
  const limits = {
    bytes: shared + (maxModelBytes - shared) / groups - reserve,
    rowMicroseconds: TIME_MARGIN * maxRowMicroseconds,
  };
  const shrinker = new Shrinker(search, table, limits, async (candidate) => ({
    ...(await complete(await fitChosen(table, candidate, options), table)),
    schema,
    warnings,
  }));
  const choice = await shrinker.keepWithin(chosenResult(comparison), deadline);
  const { result, fitted, cost } = choice;
  if (choice.limited.best) {
    const others = comparison.results.filter(({ params }) => params !== result.params);
    comparison.results = rank([...others, Object.assign(result, cost)], search.board);
    comparison.selected = comparison.results.indexOf(result);
    comparison.selectedBy = 'limits';
  }
  return { ...choice, fitted: { ...fitted, warnings: [] } };
}

/** The last word on the size, once the file's whole content is known. */
export async function checkBytes(predictor: Predictor, { options }: Call): Promise<void> {
  if (options.maxModelBytes === undefined) return;
  const bytes = await savedBytes(predictor);
  if (bytes <= options.maxModelBytes) return;
  throw new FoldraceError(
    'LIMIT_EXCEEDED',
    `The model came to ${counted(bytes, 'byte')}, which is over \`maxModelBytes\`. Raise the limit, or use fewer columns.`,
  );
}
