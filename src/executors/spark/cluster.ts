// What the rest of the package sees of Spark: map and reduce over plain data.

/** `folder/file#export`, from src/. The export is a MapTask or a ReduceTask. */
export type TaskName = `${string}#${string}`;

export interface TaskContext {
  /** The cores that Spark gave this task. */
  threads: number;
  /** The task's place among those of its stage. */
  index: number;
  /** To the caller; or where a reduce follows, to the partition numbered `key`. */
  emit(value: unknown, key?: number): Promise<void>;
  /** The function that a name stands for. */
  load(name: TaskName): Promise<unknown>;
}

/** A task may run twice, so whatever it writes must be safe to write again. */
export type MapTask<Shared, Input> = (
  shared: Shared,
  input: Input,
  context: TaskContext,
) => Promise<void>;
/** The records come in no set order. A partition may have none. */
export type ReduceTask<Shared, Value> = (
  shared: Shared,
  records: AsyncIterable<Value>,
  context: TaskContext,
) => Promise<void>;

/** Files that Spark reads with the same options and schema. */
export interface SparkPart {
  files: string[];
  options: Record<string, string>;
  /** A StructType, as Spark writes it in JSON. */
  schema: object;
}

/** A table that Spark's own readers open. */
export interface SparkTable {
  url: string;
  format?: string;
  /** Of plain files. Their columns are matched by name. */
  parts?: SparkPart[];
}

/** CSV files that have the same first line, and are encoded alike. */
export interface CsvGroup {
  files: string[];
  /** The first bytes of the first file, in base64. Only the first hundred groups have them. */
  head?: string;
  isUtf8: boolean;
  /** Whether a quoted cell may run over a line's end. */
  spansLines: boolean;
}

export interface Survey {
  /** With its format settled, and but for CSV its parts. */
  table: SparkTable;
  csv?: CsvGroup[];
  /** Where the format's name implies one. */
  separator?: string | null;
}

export interface OpenedTable {
  names: string[];
  /** Of a format without types: its first rows as CSV, from which to tell them. */
  head?: string;
}

/** Some columns of a table. Each partition goes to one map task, whose input is `ArrowBatches`. */
export interface TableInputs {
  table: SparkTable;
  columns: string[];
}

/** Each an Arrow stream of one batch. */
export type ArrowBatches = AsyncIterable<Uint8Array>;

/** Values cross as structured clones, so typed arrays and maps may, but no function or model handle. */
export interface Job {
  /** Sent once to each executor. */
  shared: object;
  /** One map task for each. */
  inputs: unknown[] | TableInputs;
  map: TaskName;
  /** Its tasks run all at once, as a barrier stage where Spark allows one. */
  reduce?: { task: TaskName; partitions: number };
}

/** The map task emits an Arrow stream of `outputs` for each batch, and anything else to the caller. */
export interface WriteJob extends Job {
  inputs: TableInputs;
  destination: SparkTable & {
    /** Columns of the input to copy, under a name that may be another. */
    kept: [column: string, name: string][];
    outputs: [name: string, sqlType: string][];
    partitionBy: string[];
    overwrite: boolean;
  };
}

export interface RunJobOptions<Result> {
  signal?: AbortSignal;
  /** Called once for each task of the last stage, as it ends. */
  onTask?: (results: Result[], index: number) => void;
}

export interface Layout {
  /** How many tasks can surely run at once. */
  peers: number;
  /** The name by which executors reach this machine, and the address to listen on. */
  host: string;
  bind: string;
}

export interface Cluster {
  /** How many tasks can run at once, as far as is known. */
  slots(): Promise<number>;
  /** Waits for executors, if there are none yet. A cluster that can grow does so to fit the inputs. */
  layout(inputs: Job['inputs'], signal?: AbortSignal): Promise<Layout>;
  survey(table: SparkTable, signal?: AbortSignal): Promise<Survey>;
  open(table: SparkTable, signal?: AbortSignal): Promise<OpenedTable>;
  /** What the last stage emitted, in the order of its tasks. Jobs given the same `shared` object send it once. */
  run<Result>(job: Job | WriteJob, options?: RunJobOptions<Result>): Promise<Result[]>;
}
