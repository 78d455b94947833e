export const VERSION: string = require('../../package.json').version;

/** Of the model file. */
export const FORMAT_VERSION = 3;
