// The bundles for other hosts than Node take this for the global `Buffer`.
export { Buffer } from 'buffer';
