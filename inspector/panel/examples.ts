// The console's examples for an app of which only the schema is known. They only read, since the data is the app's.

import { overviewOf } from '../console/overview.js';
import type { Catalogue } from '../storage/use-catalogue.js';

export function examplesOf({ predicates, types }: Catalogue): Map<string, string> {
  const examples = new Map<string, string>();
  for (const { name, fields } of types) {
    const own = predicates.filter(({ predicate }) => fields.some((field) => field.name === predicate));
    const overview = overviewOf(own, name);
    if (overview) examples.set(`Nodes of ${name}`, overview);
  }
  const everything = overviewOf(predicates);
  if (everything) examples.set('The first nodes', everything);
  return examples.set('The schema', 'schema {}');
}
