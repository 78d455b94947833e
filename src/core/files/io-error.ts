import { FoldraceError } from '../errors';
import { systemErrorText } from '../platform/files';

/** A system error, in words. A FoldraceError stays as it is. */
export function ioError(action: 'read' | 'write', path: string, cause: unknown): FoldraceError {
  if (cause instanceof FoldraceError) return cause;
  const { errno = 0, message } = cause as NodeJS.ErrnoException;
  const reason = systemErrorText(errno) ?? message;
  return new FoldraceError('IO_ERROR', `Cannot ${action} ${path}: ${reason}.`, { cause });
}

/** For work that does more than write: only a failed system call is put down to `path`. */
export const writeError = (path: string, error: unknown): unknown =>
  (error as NodeJS.ErrnoException).syscall ? ioError('write', path, error) : error;
