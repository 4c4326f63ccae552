export const RDF_TYPE = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#type';
/** Goes before the names that are not IRIs in an export, and is taken off again in an import. */
export const OWN_NAMESPACE = 'urn:pocketgraph:';

/** The name that an export put in our own namespace. Undefined for any other IRI. */
export function ownName(iri: string): string | undefined {
  try {
    return iri.startsWith(OWN_NAMESPACE) ? decodeURIComponent(iri.slice(OWN_NAMESPACE.length)) : undefined;
  } catch {
    // Its percent signs are not those of an export.
    return undefined;
  }
}
