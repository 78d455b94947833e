/** Something that did not stop the work, but bears on its result. */
export interface Warning {
  code: string;
  message: string;
}

/** What went wrong, stable from release to release. */
export type ErrorCode =
  /** An option, setting or flag is unknown or out of bounds. */
  | 'INVALID_OPTION'
  /** A named column is not in the data. */
  | 'COLUMN_NOT_FOUND'
  /** The data was read, but cannot serve for what was asked. */
  | 'INVALID_DATA'
  /** A file's content breaks its format, or could mean two things. */
  | 'PARSE_ERROR'
  /** A file could not be opened, read or written. */
  | 'IO_ERROR'
  /** A stated limit was passed. */
  | 'LIMIT_EXCEEDED'
  /** No model could be fitted. */
  | 'FIT_FAILED'
  /** The caller's own metric threw an exception, which is the `cause`, or gave no number. */
  | 'METRIC_FAILED'
  /** The model lacks what only `train` and `refit` keep: a calibration, or summaries of its rows. */
  | 'NOT_CALIBRATED'
  /** A saved model is damaged, or from a newer format. */
  | 'INVALID_MODEL'
  /** A checkpoint is from another search, or is no checkpoint. */
  | 'INVALID_CHECKPOINT'
  /** Spark, Java or an executor's Node is missing, or Spark gave up on a job. */
  | 'SPARK_ERROR'
  | 'ABORTED'
  | 'OUT_OF_MEMORY'
  | 'ADDON_NOT_LOADED'
  /** A fault in foldrace itself. */
  | 'INTERNAL';

/** Every error that foldrace raises. */
export class FoldraceError extends Error {
  override readonly name = 'FoldraceError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

function transferredError(cause?: unknown): FoldraceError {
  return new FoldraceError('INVALID_DATA', 'A column was transferred while it was read.', {
    cause,
  });
}

/** The caller may transfer an array at any pause in the work, and any later use of it then throws. */
export function throwNamingTransfer(error: unknown): never {
  throw error instanceof TypeError && error.message.includes('detached')
    ? transferredError(error)
    : error;
}
