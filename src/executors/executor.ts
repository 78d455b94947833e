import type { ExecutorOptions } from '../core/executor-options';
import type { ReportOptions, RunOptions } from '../core/options';
import type { DescriptionData } from '../data/describe/description';
import type { Frame } from '../data/frame';
import type { Data } from '../data/load';
import type { Evaluated, EvaluateOptions } from '../model/evaluation/evaluate';
import type { PredictOptions } from '../model/inputs';
import type { Predictor } from '../model/predictor';
import type { ProblemOptions } from '../model/problem/options';
import type { PredictFileOptions } from '../model/scoring/score-file';
import type { Call } from '../search/call';
import type { Planner, Searched } from '../search/plan';
import type { Finished } from '../search/run';

export interface DescribeOptions
  extends RunOptions,
    ExecutorOptions,
    ReportOptions,
    Partial<Pick<ProblemOptions, 'target' | 'task' | 'ignore' | 'read'>> {
  /** Describe only these columns. */
  columns?: readonly string[];
}

/** Where the work of a call is done. Options come in checked. */
export interface Executor {
  /** Opens the data as a `Table`, and runs the plan that `planner` makes for it. */
  search<Result extends Searched>(
    data: Data,
    call: Call,
    planner: Planner<Result>,
  ): Promise<Finished<Result>>;
  evaluate(predictor: Predictor, data: Data, options: EvaluateOptions): Promise<Evaluated>;
  /** The model's columns as `inputOptions` reads them: every row, or a sample of a table that no process holds. */
  sampleInputs(predictor: Predictor, data: Data, options: PredictOptions): Promise<Frame>;
  describe(data: Data, options: DescribeOptions): Promise<DescriptionData>;
  predictFile(
    predictor: Predictor,
    input: string,
    out: string,
    options: PredictFileOptions,
  ): Promise<void>;
}
