// Starts spark-submit, and explains why it would not start.

import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type ErrorCode, FoldraceError } from '../../core/errors';
import type { SparkExecutor } from '../../core/executor-options';
import { packageRoot } from '../../core/platform/package';

const DRIVER = join(packageRoot(), 'spark', 'start.py');
const KEPT_LOG_CHARACTERS = 4000;

const DEFAULT_CONF = {
  'spark.app.name': 'foldrace',
  'spark.scheduler.mode': 'FAIR',
  // Results are passed on as they come, so their total does not weigh on the driver.
  'spark.driver.maxResultSize': '0',
  'spark.ui.showConsoleProgress': 'false',
  'spark.sql.execution.arrow.maxRecordsPerBatch': '32768',
  // Else a row with too few or too many cells passes, unless all of its columns are in use.
  'spark.sql.csv.parser.columnPruning.enabled': 'false',
  // Spark 4 would otherwise refuse Windows-1252.
  'spark.sql.legacy.javaCharsets': 'true',
  // A worker group's tasks wait for each other, so each needs a slot.
  'spark.dynamicAllocation.executorAllocationRatio': '1',
  // Arrow's own allocator reserves more address space than spark.executor.pyspark.memory may allow.
  'spark.executorEnv.ARROW_DEFAULT_MEMORY_POOL': 'system',
  'spark.executorEnv.MALLOC_ARENA_MAX': '2',
  // A task reads one file at a time, and each idle thread's stack counts against a memory limit.
  'spark.executorEnv.UV_THREADPOOL_SIZE': '1',
  // Else malloc raises this by itself, and keeps what a batch of rows has freed.
  'spark.executorEnv.MALLOC_MMAP_THRESHOLD_': '131072',
};

function sparkError(message: string): FoldraceError {
  return new FoldraceError('SPARK_ERROR', message);
}

function findProgram(name: string, home: string | undefined): string | undefined {
  const folders = home ? [join(home, 'bin')] : (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

function findSparkSubmit(): string {
  if (process.platform === 'win32')
    throw sparkError('foldrace cannot start Spark from Windows. Run it under WSL, or on Linux.');
  const { SPARK_HOME, JAVA_HOME } = process.env;
  const program = findProgram('spark-submit', SPARK_HOME) ?? findProgram('spark-submit', undefined);
  if (!program) {
    throw sparkError(
      'Spark was not found. Install it with `pip install "pyspark[sql]"`, so that spark-submit is on the PATH, or set SPARK_HOME.',
    );
  }
  if (!findProgram('java', JAVA_HOME)) {
    const where = JAVA_HOME ? `in JAVA_HOME (${JAVA_HOME})` : 'on the PATH';
    throw sparkError(
      `Spark needs Java, and there is none ${where}. Install Java 17 or later, and set JAVA_HOME to it.`,
    );
  }
  return program;
}

/** In Java's format for properties. */
function propertiesText(conf: NonNullable<SparkExecutor['conf']>): string {
  const escaped = (text: unknown): string =>
    String(text).replace(
      /[^\w.]/g,
      (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  return Object.entries(conf)
    .map((pair) => `${pair.map(escaped).join('=')}\n`)
    .join('');
}

/** A running spark-submit, with the end of its log. */
export class Submission {
  readonly child: ChildProcess;
  readonly ended: Promise<void>;
  private log = '';
  private isTooOld = false;

  /** `folder` is private to this user, and the driver calls back on `port`. */
  constructor({ master, conf }: SparkExecutor, port: number, folder: string, token: string) {
    // Properties may hold keys and passwords, and any user can read a command line.
    const properties = join(folder, 'spark.properties');
    writeFileSync(properties, propertiesText({ ...DEFAULT_CONF, ...conf }), { mode: 0o600 });
    const args = [
      ...(master ? ['--master', master] : []),
      ...['--deploy-mode', 'client', '--properties-file', properties, '--load-spark-defaults'],
      ...[DRIVER, String(port), folder],
    ];
    // The driver binds a local master's ports, but Spark's web page heeds only this variable.
    const loopback = /^local(\[|$)/.test(master ?? '') && { SPARK_LOCAL_IP: '127.0.0.1' };
    // In a process group of its own: Ctrl-C is ours to handle, and the group can be ended as one.
    this.child = spawn(findSparkSubmit(), args, {
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
      env: {
        ...process.env,
        ...loopback,
        FOLDRACE_SPARK_TOKEN: token,
        PYTHONDONTWRITEBYTECODE: '1',
      },
    });
    const note = (text: unknown): void => {
      if (process.env.FOLDRACE_SPARK_LOG) process.stderr.write(String(text));
      // This option came with Spark 4, so an older one stops before it runs anything of ours.
      this.isTooOld ||= /Unrecognized option.*--load-spark-defaults/.test(this.log + text);
      this.log = (this.log + text).slice(-KEPT_LOG_CHARACTERS);
    };
    for (const stream of [this.child.stdout, this.child.stderr]) stream?.on('data', note);
    this.ended = new Promise((resolve) => {
      this.child.once('exit', () => resolve());
      this.child.once('error', (error) => resolve(note(error.message)));
    });
  }

  kill(): void {
    try {
      if (this.child.pid) process.kill(-this.child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  }

  failure(): FoldraceError {
    if (this.isTooOld)
      return sparkError(
        'foldrace needs Spark 4.0.1 or later, and spark-submit is older. Run `pip install -U pyspark`, or set SPARK_HOME to a later one.',
      );
    const said = /^<<foldrace: (.*)>>$/m.exec(this.log);
    if (said) return sparkError(said[1]);
    const telling = this.log
      .split('\n')
      .filter((line) => line.trim() && !/^\s+at |^\s+\.\.\. | INFO /.test(line));
    return sparkError(
      `Spark ended early. FOLDRACE_SPARK_LOG=1 shows all of its log, which ends:\n${telling.slice(-12).join('\n')}`,
    );
  }
}

/** The error of a job that Spark gave up on: the worker's own, where it gave one. */
export function jobError(report: string): FoldraceError {
  const said = /(?:^|RuntimeError: )<<foldrace: ((?:(?!<<foldrace: ).)*?)>>\s*$/ms.exec(
    report,
  )?.[1];
  const own = said && /^(?:A worker ended with status 1\. )?\[([A-Z_]+)\] (.*)$/s.exec(said);
  if (own) return new FoldraceError(own[1] as ErrorCode, own[2]);
  const file = /FAILED_READ_FILE.*? reading file (\S+?)\.\s/.exec(report)?.[1];
  const malformed = [
    ...report.matchAll(
      /(?:Malformed CSV record|Unescaped quote character|Malformed records are detected).*/g,
    ),
  ].at(-1)?.[0];
  if (file && malformed)
    return new FoldraceError(
      'PARSE_ERROR',
      `Cannot read ${file}. ${malformed.replace(/ SQLSTATE.*/, '').slice(0, 300)}`,
    );
  return sparkError(
    said ??
      `A Spark job failed: ${report
        .split('\n')
        .filter((line) => !/^\s+at /.test(line))
        .slice(0, 12)
        .join('\n')}`,
  );
}
