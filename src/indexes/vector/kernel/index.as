// The vector kernel, in AssemblyScript. scripts/build-wasm.mjs compiles it twice: to WASM with SIMD, and to plain
// JavaScript for pages that may not run WASM. ../kernel.ts describes these exports to TypeScript.

export { setProbe, setProbeToPoint, allocate, allocated, distanceTo, nearestAmong, prepare, scaleOf, completePoint } from './distance';
export { link, unlink } from './link';
export { allocateFrame, frameOf, linksOf, reserve, setState, stateOf } from './nodes';
export { comparisons, foundDistance, foundSlot, search, widenNext } from './search';
