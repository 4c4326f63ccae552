/**
 * A literal that a `$variable` or a typed query gave as numbers. Printing a vector and parsing it again would take a fifth of a search, so
 * its text is made only on demand. It appears only in the trees that the engine binds for itself.
 */
export class VectorLiteral {
  readonly kind = 'literal';

  constructor(readonly numbers: Float32Array | Float64Array | readonly number[]) {}

  get value(): string {
    return JSON.stringify(Array.from(this.numbers));
  }
}
