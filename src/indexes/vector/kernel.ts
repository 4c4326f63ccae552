// Loads the kernel: as WASM with SIMD where the page allows it, else the same code as JavaScript.

import { fromBase64 } from '../../values/base64.js';
import { instantiateScript, WASM_BASE64 } from './kernel.generated.js';

/** The exports of kernel/index.as, which documents them. Flags cross as 0 and 1. */
export interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer };
  allocate(bytes: number): number;
  allocated(): number;
  prepare(stride: number, invert: number): number;
  completePoint(point: number, scale: number): void;
  scaleOf(point: number): number;
  setProbe(scale: number, norm: number, byProduct: number): void;
  setProbeToPoint(point: number): void;
  distanceTo(point: number): number;
  nearestAmong(first: number, spacing: number, count: number): number;

  reserve(slots: number): number;
  stateOf(slot: number): number;
  setState(slot: number, state: number): void;
  frameOf(slot: number): number;
  allocateFrame(slot: number, level: number): number;
  linksOf(slot: number, layer: number): number;

  widenNext(rank: number, extra: number, maxWidth: number): void;
  search(entry: number, top: number, layer: number, width: number, trace: number): number;
  foundSlot(rank: number): number;
  foundDistance(rank: number): number;
  comparisons(): number;
  link(slot: number, layer: number): void;
  unlink(slot: number, layer: number): void;
}

/** The imports of kernel/host.as. */
export interface Host {
  missing(slot: number): void;
  relinked(slot: number): void;
  expanded(slot: number, layer: number): void;
}

export interface KernelInstance {
  readonly kernel: Kernel;
  readonly variant: 'simd' | 'js';
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** A kernel with a memory of its own. */
export async function createKernel(host: Host): Promise<KernelInstance> {
  const imports = { host: { ...host } };
  try {
    compiled ??= WebAssembly.compile(new Uint8Array(fromBase64(WASM_BASE64) ?? []));
    const exports: unknown = (await WebAssembly.instantiate(await compiled, imports)).exports;
    return { kernel: exports as Kernel, variant: 'simd' };
  } catch {
    // The page's policy forbids WASM, the browser lacks it or its SIMD, or there is no address space for a memory.
    return { kernel: instantiateScript(imports) as Kernel, variant: 'js' };
  }
}
