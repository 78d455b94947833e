// What scripts/wasm/bundle.mjs puts into the bundles.

declare module 'foldrace:module' {
  export function compiledModule(): WebAssembly.Module;
}

/** Emscripten's JavaScript for that module. */
declare module 'foldrace:glue' {
  export default function createModule(settings: object): unknown;
}

/** worker.ts, as one script. */
declare module 'foldrace:worker' {
  const script: string;
  export default script;
}
