// The events that the kernel reports to its host.

/** A search came upon a slot that is not loaded. */
export declare function missing(slot: u32): void;
/** A slot's links changed. */
export declare function relinked(slot: u32): void;
/** A traced search followed the links of a slot. */
export declare function expanded(slot: u32, layer: u32): void;
