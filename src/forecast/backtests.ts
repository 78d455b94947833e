// Rolling origins: each backtest forecasts some periods from only those before them.
import { FoldraceError } from '../core/errors';
import { countCodes, gather, presentRows, rowsByCode, unionOf } from '../core/native/columns';
import { type Backtests, drawWindows } from '../core/native/forecast';
import type { RunOptions } from '../core/options';
import { takeRows } from '../data/columns';
import type { Frame } from '../data/frame';
import type { Split } from '../splits/spec';
import type { History } from './history';
import type { Loaded } from './load';
import { featuresOf, pick, type Scaled } from './windows';

const WINDOWS = { training: 120_000, tested: 150_000 };
/** Few series get more backtests, so that about so many stretches are tested. */
const STRETCHES = 120;
const BACKTESTS = { least: 3, most: 8 };

/**
 * Where most series end together, the origins are the same dates in all, so that no series can tell
 * of another's future. Otherwise each counts back from its own end.
 */
function planBacktests({ lengths, firstPeriods, count }: History, horizon: number): Backtests {
  const usual = Math.max(3, lengths.toSorted((a, b) => a - b)[count >> 1]);
  const spacing = Math.max(1, Math.min(horizon, Math.floor(usual / 3)));
  const wanted = Math.min(BACKTESTS.most, Math.max(BACKTESTS.least, Math.ceil(STRETCHES / count)));
  const backtests = Math.max(1, Math.min(wanted, Math.floor(usual / 2 / spacing)));
  const ends = lengths.map((length, at) => firstPeriods[at] + length);
  const last = ends.reduce((a, b) => Math.max(a, b));
  const areShared = 2 * ends.filter((end) => end > last - spacing).length >= count;
  const origins = Array.from({ length: backtests }, (_, backtest) =>
    Int32Array.from(ends, (end, at) =>
      Math.max(0, (areShared ? last : end) - firstPeriods[at] - (backtests - backtest) * spacing),
    ),
  );
  return { origins, spacing, stride: Math.ceil((count * backtests * spacing) / WINDOWS.tested) };
}

export interface WindowTable {
  /** A row for each window, without the target. */
  frame: Frame;
  windows: Scaled;
  /** One for each backtest. */
  splits: Split[];
  /** The rows that the final model learns from. */
  training: Uint32Array;
}

export async function windowTable(
  loaded: Loaded,
  seed: number,
  run: RunOptions,
): Promise<WindowTable> {
  const plan = planBacktests(loaded.history, loaded.setup.horizon);
  const { stages, ...drawn } = drawWindows(loaded.history.panel, {
    ...plan,
    training: WINDOWS.training,
    seed,
  });
  const { frame, scaled } = await featuresOf(loaded, drawn, run);
  const kept = presentRows([scaled.target], frame.rows);
  const count = plan.origins.length;
  const ofKept = gather(stages, kept);
  const order = rowsByCode(ofKept, 2 * count + 1);
  let end = 0;
  const byStage = Array.from(countCodes(ofKept, 2 * count + 1), (size) => {
    end += size;
    return order.slice(end - size, end);
  });
  const upTo = (stage: number): Uint32Array => unionOf(byStage.slice(0, stage + 1));
  const splits = plan.origins
    .map((_, backtest) => ({ train: upTo(backtest), test: byStage[count + 1 + backtest] }))
    .filter(({ train, test }) => train.length > 0 && test.length > 0);
  if (splits.length === 0)
    throw new FoldraceError(
      'INVALID_DATA',
      'The series are too short to test a forecast on. Most of them need at least three periods in a row.',
    );
  return {
    frame: kept.length < frame.rows ? await takeRows(frame, kept, run) : frame,
    windows: pick(scaled, kept),
    splits,
    training: upTo(count),
  };
}
