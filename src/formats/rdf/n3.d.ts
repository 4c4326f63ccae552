// The little of N3.js that is used here. Its published types would bring all of Node's into a package for browsers.

declare module 'n3' {
  export interface Term {
    readonly termType: string;
    readonly value: string;
  }

  export interface Quad extends Term {
    readonly subject: Term;
    readonly predicate: Term;
    readonly object: Term;
    readonly graph: Term;
  }

  export interface Token {
    readonly type: string;
    readonly line: number;
  }

  export interface TermFactory {
    namedNode(iri: string): Term;
    /** `suffix` is a language tag, a datatype, or a language with a direction. */
    literal(text: string, suffix?: string | Term | { language: string }): Term;
  }

  export const DataFactory: TermFactory;

  export class Parser {
    constructor(options: { baseIRI?: string | undefined; factory: TermFactory });
    /** Parses what `input` gives to its listeners for `data` and `end`, as it is given. */
    parse(
      input: { on(event: string, listener: (text?: string) => void): void },
      callbacks: {
        onQuad(error: (Error & { context?: { line: number } }) | null, quad?: Quad | null): void;
        onToken(token: Token): void;
      },
    ): void;
  }
}
