// What is released is kept. These lists may grow, and nothing may leave them.
import { expect, test } from 'vitest';
import * as foldrace from '../src';
import { runCommand } from './support/files';

const words = (text) => text.trim().split(/\s+/).sort();

test('the exports', () => {
  expect(Object.keys(foldrace).sort()).toEqual(
    words(`
    FoldraceError accuracy averagePrecision balancedAccuracy bestThreshold brier compare
    confusionMatrix describe f1 fit forecast loadForecaster loadModel logLoss mae makeSplits mcc mse pearson
    prAuc precision precisionRecallCurve r2 readTable recall rmse rocAuc rocCurve
    threeWaySplit train writeTable
    mape meanError pinball poissonDeviance quadraticKappa rmsle smape wape`),
  );
});

test.each(
  Object.entries({
    describe: `
    target task columns ignore report json threads format encoding sheet separator header
    no-header skip-lines escape decimal date-order types missing spark spark-conf spark-node`,
    compare: `
    target model split metric task positive features ignore weight seed by select trials
    effort no-ensemble max-row-microseconds
    no-derive exportable treat keep-copies-together no-keep-copies-together keep-outliers
    race report time-limit checkpoint threads spark spark-conf spark-node spark-load no-spark-load json
    output predictions format encoding sheet separator header no-header skip-lines
    escape decimal date-order types missing`,
    train: `
    target model split metric task positive features ignore weight seed by select trials
    effort no-ensemble max-row-microseconds
    no-derive exportable treat keep-copies-together no-keep-copies-together keep-outliers
    race report time-limit checkpoint threads spark spark-conf spark-node spark-load no-spark-load out
    max-model-bytes per-target threshold holdout holdout-group holdout-time validation no-refit bootstrap json format
    encoding sheet separator header no-header skip-lines escape decimal date-order types missing`,
    predict: `
    interval top towards target out out-format partition-by overwrite keep threshold explain background threads format encoding sheet separator
    header no-header skip-lines escape decimal date-order types missing spark spark-conf
    spark-node`,
    evaluate: `
    by report target weight group time threshold bootstrap importance metric repeats max-rows seed threads json format encoding
    sheet separator header no-header skip-lines escape decimal date-order types missing spark
    spark-conf spark-node`,
    drift: `
    fail-on-drift min-distance report target threads json format encoding sheet separator header no-header
    skip-lines escape decimal date-order types missing spark spark-conf spark-node`,
    refit: `
    out holdout threads json format encoding sheet separator header no-header skip-lines escape decimal
    date-order types missing spark spark-conf spark-node spark-load no-spark-load`,
    forecast: `
    target time series horizon future level season frequency aggregate gaps model ignore seed out save from
    report threads json format encoding sheet separator header no-header skip-lines escape decimal
    date-order types missing spark spark-conf spark-node`,
    export: `
    out target`,
    models: `
    json`,
  }),
)('the flags of %s', (command, flags) => {
  const listed = runCommand([command, '--help']).stdout.matchAll(/^ {2}--([\w-]+)/gm);
  expect(Array.from(listed, ([, flag]) => flag).sort()).toEqual(words(flags));
});
