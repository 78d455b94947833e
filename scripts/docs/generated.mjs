import { apiPages } from './api-reference.mjs';
import { modelFiles } from './model-reference.mjs';

/** The content of each generated file, by its path. */
export const generatedFiles = () => ({ ...modelFiles(), ...apiPages() });
