// Which candidates run: the portfolio, cut to the table's size, and for `best` all that follows it.
import { invalidOption } from '../../core/options';
import type { MetricSpec } from '../../metrics/choice';
import { type Candidate, candidateText } from './candidates';
import { findLearner } from './catalog';
import { type CandidateSet, defaultSet, isTooLarge } from './default-set';
import {
  drawFamilies,
  expandFamily,
  type FamilySpec,
  familiesFor,
  isBoosted,
  suitedTo,
} from './families';
import type { Estimator } from './footprint';
import { PORTFOLIO } from './portfolio';

export const EFFORTS = ['quick', 'good', 'best'] as const;
export type Effort = (typeof EFFORTS)[number];

// Times are estimated seconds on one core, for five folds.
const BASE_SECONDS = 32;
const SECONDS_PER_CELL = 1e-5;
const FITS_IN_FIVE_FOLDS = 4;
/** Every candidate's out-of-fold predictions are held until the ensemble is chosen. */
const MOST_PREDICTION_BYTES = 7e8;
const DRAWS = 1000;
/** The portfolio was chosen on about this many training rows. More rows repay more trees. */
const USUAL_ROWS = 3000;

/**
 * These run before the portfolio. They give a short time limit something to hand back, and they are
 * the best choice for some tables, such as those whose rows drift in time.
 */
const SIMPLE_FAMILIES: FamilySpec[] = [
  { model: 'baseline' },
  { model: 'elastic-net', alpha: [0.0001, 0.001, 0.01, 0.1], l1Ratio: 0 },
  { model: 'linear' },
  { model: 'logistic', C: [0.01, 0.1, 1] },
  { model: 'lda' },
  { model: 'gradient-boosting', trees: 20, learningRate: 0.3 },
  { model: 'gradient-boosting', trees: 100, learningRate: 0.1 },
  { model: 'gradient-boosting', trees: 200, learningRate: 0.1, leaves: 6 },
];

interface Family {
  candidates: Candidate[];
  seconds: number;
}

/** With `share` of the trees or epochs. A booster makes up for them with longer steps. */
function scaled(spec: FamilySpec, share: number): FamilySpec {
  const { trees, epochs, learningRate } = spec as Record<string, unknown> as Record<string, number>;
  if (epochs) return { ...spec, epochs: Math.max(3, Math.floor(epochs * share)) };
  if (!trees) return spec;
  const fewer = Math.max(20, Math.floor((trees * share) / 10) * 10);
  const step = Math.min(0.2, Number(((learningRate * trees) / fewer).toPrecision(2)));
  return { ...spec, trees: fewer, ...(isBoosted(spec) && { learningRate: step }) };
}

function grownFor(spec: FamilySpec, rows: number): FamilySpec {
  const growth = Math.min(4, Math.sqrt(rows / USUAL_ROWS));
  if (!isBoosted(spec) || growth <= 1) return spec;
  return { ...spec, trees: Math.round(((spec.trees as number) * growth) / 10) * 10 };
}

/** The same model with less noise in it. */
function bagged(spec: FamilySpec): FamilySpec {
  const averages = findLearner(spec.model).settings.some(({ name }) => name === 'networks');
  return averages ? { ...spec, networks: 4 * Number(spec.networks ?? 1) } : scaled(spec, 2.5);
}

class Lineup {
  readonly families: Family[] = [];
  seconds = 0;
  private readonly seen = new Set<string>();
  private readonly bytesEach: number;

  constructor(
    private readonly estimator: Estimator,
    private readonly maxRowMicroseconds: number,
    predictedRows: number,
  ) {
    this.bytesEach = 8 * predictedRows * Math.max(estimator.problem.data.classes, 1);
  }

  /** Adds the family, shortened to `seconds` if need be, unless that leaves less than `least` of it. */
  offer(spec: FamilySpec, seconds: number, least: number): void {
    const { rows, columns } = this.estimator.size;
    const learner = findLearner(spec.model);
    if (isTooLarge(learner, rows, columns)) return;
    // A kernel fades to the mean beyond its rows, where a trend would lead it.
    if (spec.model === 'rbf-network' && this.estimator.problem.data.link?.by === 'time') return;
    const whole = this.measure(spec, seconds);
    if (!whole || whole.room < least) return;
    const family = whole.room < 1 ? this.measure(scaled(spec, whole.room), seconds) : whole;
    // The first model runs even where the shortest of it takes too long.
    if (!family || (family.room < 0.8 && least > 0)) return;
    const candidates = family.candidates.filter((each) => !this.seen.has(JSON.stringify(each)));
    const bytes = (this.seen.size + candidates.length) * this.bytesEach;
    if (candidates.length === 0 || (bytes > MOST_PREDICTION_BYTES && least > 0)) return;
    for (const each of candidates) this.seen.add(JSON.stringify(each));
    this.families.push({ candidates, seconds: family.seconds });
    this.seconds += family.seconds;
  }

  /** `room` is the share of the family that is within the limits. */
  private measure(spec: FamilySpec, allowed: number): (Family & { room: number }) | undefined {
    const stops = Math.min(8, Math.floor(MOST_PREDICTION_BYTES / 10 / this.bytesEach));
    const candidates = expandFamily(spec, this.estimator.problem.schema.task, stops);
    if (candidates.length === 0) return undefined;
    const largest = this.estimator.footprint(candidates[candidates.length - 1]);
    const seconds = FITS_IN_FIVE_FOLDS * largest.fitSeconds;
    const room = Math.min(allowed / seconds, this.maxRowMicroseconds / largest.rowMicroseconds);
    return { candidates, seconds, room };
  }
}

/** The first wave has the simple families. Each later one takes about half as long as all before it, so that little is lost when time runs out. */
function wavesOf(families: Family[], inFirst: number, longest: number): number[] {
  const ends: number[] = [];
  let [end, spent, due] = [0, 0, 0];
  for (const [index, { candidates, seconds }] of families.entries()) {
    end += candidates.length;
    spent += seconds;
    if ((spent < due || index < inFirst - 1) && index < families.length - 1) continue;
    ends.push(end);
    due = spent + Math.min(spent / 2, longest);
  }
  return ends;
}

function portfolioSet(
  estimator: Estimator,
  effort: Effort,
  seed: number,
  cap: number,
  predictedRows: number,
  forMetric: FamilySpec[],
): CandidateSet {
  const { rows, features } = estimator.problem.data;
  const budget = BASE_SECONDS + SECONDS_PER_CELL * rows * features.length;
  const lineup = new Lineup(estimator, cap, predictedRows);
  // The baseline and the small booster run on a table of any size.
  for (const spec of SIMPLE_FAMILIES)
    lineup.offer(spec, budget / 8, spec.model === 'baseline' || isBoosted(spec) ? 0 : 0.05);
  const simple = { families: lineup.families.length, seconds: lineup.seconds };
  const grown = (spec: FamilySpec): FamilySpec => grownFor(spec, rows);
  for (const [index, spec] of PORTFOLIO.toSpliced(1, 0, ...forMetric)
    .map(grown)
    .entries()) {
    const left = budget + simple.seconds - lineup.seconds;
    lineup.offer(spec, Math.min(budget / 4, left), index === 0 ? 0 : 0.05);
  }
  if (effort === 'best') {
    for (const spec of [...PORTFOLIO.map(bagged), ...drawFamilies(DRAWS, seed)])
      lineup.offer(grown(spec), budget * 0.75, 0.05);
  }
  const candidates = lineup.families.flatMap((family) => family.candidates);
  const waves = wavesOf(lineup.families, simple.families, budget);
  return { candidates, leftOut: [], warnings: [], waves };
}

function withinCap(set: CandidateSet, estimator: Estimator, cap: number): CandidateSet {
  const times = set.candidates.map((each) => estimator.footprint(each).rowMicroseconds);
  const keptBefore = (end: number): number =>
    times.slice(0, end).filter((time) => time <= cap).length;
  if (keptBefore(times.length) === 0) {
    throw invalidOption(
      `No candidate predicts a row within \`maxRowMicroseconds\`. ${candidateText(set.candidates[0])} needs about ${Math.ceil(times[0])} µs.`,
    );
  }
  const slow = new Set(set.candidates.filter((_, at) => times[at] > cap).map(({ model }) => model));
  const reason = `with settings that take over ${cap} µs a row`;
  return {
    ...set,
    candidates: set.candidates.filter((_, at) => times[at] <= cap),
    leftOut: [...set.leftOut, ...Array.from(slow, (model) => ({ model, reason }))],
    waves: set.waves?.map(keptBefore),
  };
}

/** `named` are the caller's own candidates, if any. `isKept` says that one will be handed back. */
export function candidateSet(
  estimator: Estimator,
  named: Candidate[] | undefined,
  {
    effort = 'quick',
    seed = 0,
    maxRowMicroseconds: cap = Infinity,
    isKept = false,
    predictedRows = estimator.size.rows,
    metric,
    fitsQuantiles = true,
  }: {
    effort?: Effort;
    metric?: MetricSpec;
    seed?: number;
    maxRowMicroseconds?: number;
    isKept?: boolean;
    fitsQuantiles?: boolean;
    /** The rows whose out-of-fold predictions are held. */
    predictedRows?: number;
  },
): CandidateSet {
  const forMetric = fitsQuantiles ? familiesFor(metric) : [];
  const set = named
    ? { candidates: named, leftOut: [], warnings: [] }
    : effort === 'quick'
      ? defaultSet(estimator, isKept, forMetric)
      : portfolioSet(estimator, effort, seed, cap, predictedRows, forMetric);
  if (!named)
    set.candidates = set.candidates.map((each) => suitedTo(each, estimator.problem, metric));
  return cap === Infinity ? set : withinCap(set, estimator, cap);
}
