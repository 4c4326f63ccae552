/** A read-only node of a tree while it is being built. */
export type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };
