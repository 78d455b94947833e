import { FoldraceError } from '../../errors';

function refuse(): never {
  throw new FoldraceError(
    'IO_ERROR',
    'There are no files here, so a path cannot be used. Give data as a Blob, a File or rows, and a ' +
      'model as bytes. Take a model with `toBytes`, and a report with a function as `report`.',
  );
}

const reject = async (): Promise<never> => refuse();

export const constants = {};
export const sep = '/';
export const systemErrorText = (): undefined => undefined;

export {
  refuse as basename,
  refuse as decodePercents,
  refuse as dirname,
  refuse as join,
  refuse as resolve,
  reject as access,
  reject as appendFile,
  reject as mkdir,
  reject as open,
  reject as readdir,
  reject as realpath,
  reject as rename,
  reject as rm,
  reject as rmdir,
  reject as stat,
  reject as writeFile,
};
