import type { Limits } from '../../base/limits.js';
import type { Answer, QueryRequest, Variables } from '../../contract/service.js';
import { compileQuery, type CompiledQuery } from '../../dql/compile.js';
import type { Query } from '../../dql/tree.js';
import { validateQuery } from '../../dql/validate.js';
import { checkVariables } from '../../dql/variables.js';
import type { Catalog } from '../../graph/catalog.js';
import { misspeltPredicates } from './unknown-predicates.js';
import { ValidatedTrees } from './validated-trees.js';

const MAX_TEXTS = 500;
const MAX_CHARACTERS = 1_000_000;

interface CompiledText {
  readonly bind: CompiledQuery;
  checked: boolean;
  /** The warnings about its predicates, which hold until the schema changes. */
  warnings?: { readonly catalogNumber: number; readonly warnings: readonly string[] };
}

/** Turns what a caller passes into a checked tree. A text that comes again is not parsed again. */
export class QueryCache {
  private readonly compiled = new Map<string, CompiledText>();
  private readonly validated = new ValidatedTrees();
  private characters = 0;
  /** The latest catalog that a text was checked against. Texts refer to it by number, so they keep no old one alive. */
  private catalog: Catalog | undefined;
  private catalogNumber = 0;

  constructor(private readonly limits: Limits) {}

  treeOf(query: string | Query, vars: Variables | undefined): Query {
    if (typeof query !== 'string') {
      if (this.validated.has(query)) return query;
      const tree = validateQuery(query, this.limits);
      checkVariables(tree);
      this.validated.add(tree, query);
      return tree;
    }
    const entry = this.entryOf(query);
    const tree = entry.bind(vars, true);
    if (!entry.checked) checkVariables(tree);
    entry.checked = true;
    return tree;
  }

  /** As `treeOf`, without checking the variables, since an upsert's mutations may use them. */
  uncheckedTreeOf(query: string | Query, vars: Variables | undefined): Query {
    return typeof query === 'string' ? this.entryOf(query).bind(vars) : validateQuery(query, this.limits);
  }

  /** Adds warnings about the misspelt predicates of a text. A scoped caller gets none, since they reveal the schema. */
  withSpellingWarnings(answer: Answer, { query, scope }: QueryRequest, tree: Query, catalog: Catalog): Answer {
    if (scope || typeof query !== 'string') return answer;
    if (catalog !== this.catalog) this.catalogNumber++;
    this.catalog = catalog;
    const entry = this.entryOf(query);
    if (entry.warnings?.catalogNumber !== this.catalogNumber) {
      entry.warnings = {
        catalogNumber: this.catalogNumber,
        warnings: misspeltPredicates(query, tree, catalog, this.limits),
      };
    }
    const warnings = entry.warnings.warnings;
    return warnings.length ? { ...answer, warnings: [...warnings, ...(answer.warnings ?? [])] } : answer;
  }

  private entryOf(text: string) {
    let entry = this.compiled.get(text);
    if (entry) return entry;
    entry = { bind: compileQuery(text, this.limits), checked: false };
    this.compiled.set(text, entry);
    this.characters += text.length;
    for (const oldest of this.compiled.keys()) {
      if (this.compiled.size <= MAX_TEXTS && this.characters <= MAX_CHARACTERS) break;
      this.compiled.delete(oldest);
      this.characters -= oldest.length;
    }
    return entry;
  }
}
