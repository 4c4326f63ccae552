// What a database holds: its nodes by type, and its facts by predicate.

import type { Counts, StorageUsage } from 'pocketgraph';
import { formatBytes, formatCount } from '../format.js';
import type { NodeType, Predicate } from './use-catalogue.js';

const DIRECTIVES = ['reverse', 'count', 'lang', 'unique'] as const;
const TYPE_PREDICATE: Predicate = { predicate: 'dgraph.type', type: 'string', list: true };

/** A node may have a type that nothing declares, so the names come from the counts. */
export function Types({ declared, counts }: { declared: NodeType[]; counts: Counts }) {
  const types = Object.entries(counts.types).sort(([, a], [, b]) => b - a);
  if (types.length === 0 && counts.untyped === 0) return null;
  const fieldsOf = (type: string) => declared.find(({ name }) => name === type)?.fields.map(({ name }) => name);
  return (
    <div className="scroll" tabIndex={0}>
      <table aria-label="Types">
        <thead>
          <tr>
            <th>Node type</th>
            <th>Nodes</th>
            <th>Fields</th>
          </tr>
        </thead>
        <tbody>
          {types.map(([type, nodes]) => (
            <tr key={type}>
              <td>
                <code>{type}</code>
              </td>
              <td className="figure">{formatCount(nodes)}</td>
              <td className="muted">{fieldsOf(type)?.join(', ') ?? 'Not declared'}</td>
            </tr>
          ))}
          {counts.untyped > 0 && (
            <tr>
              <td>No type</td>
              <td className="figure">{formatCount(counts.untyped)}</td>
              <td />
            </tr>
          )}
        </tbody>
      </table>
    </div>
  );
}

interface Props {
  declared: Predicate[];
  counts: Counts | undefined;
  usage: StorageUsage | undefined;
}

export function Predicates({ declared, counts, usage }: Props) {
  const facts = new Map(Object.entries(counts?.predicates ?? {}));
  const sizes = new Map(Object.entries(usage?.predicates ?? {}));
  const predicates = facts.get(TYPE_PREDICATE.predicate) ? [...declared, TYPE_PREDICATE] : declared;
  if (predicates.length === 0) return <p className="empty">There is nothing here yet. Import a file to begin.</p>;
  return (
    <>
      <div className="scroll" tabIndex={0}>
        <table aria-label="Predicates">
          <thead>
            <tr>
              <th>Predicate</th>
              <th>Facts</th>
              <th>Type</th>
              <th>Indexes</th>
              <th>In blocks</th>
            </tr>
          </thead>
          <tbody>
            {predicates.map((known) => (
              <Row
                key={known.predicate}
                known={known}
                facts={facts.get(known.predicate)}
                bytes={sizes.get(known.predicate)}
                largest={Math.max(1, ...sizes.values())}
              />
            ))}
          </tbody>
        </table>
      </div>
      {usage && usage.log.bytes > 0 && (
        <p className="muted">
          The latest writes are in the log, until it fills or you compact. The counts include them.
        </p>
      )}
    </>
  );
}

function Row({ known, facts, bytes, largest }: { known: Predicate; facts?: number; bytes?: number; largest: number }) {
  const { predicate, type, list, tokenizer = [] } = known;
  return (
    <tr>
      <td>
        <code>{predicate}</code>
      </td>
      <td className="figure">{facts === undefined ? '–' : formatCount(facts)}</td>
      <td>{list ? `[${type}]` : type}</td>
      <td>
        {[...tokenizer, ...DIRECTIVES.filter((name) => known[name])].map((index) => (
          <span key={index} className="tag" title={index}>
            {index.split('(')[0]}
          </span>
        ))}
      </td>
      <td className="figure">
        {bytes ? (
          <>
            <progress aria-hidden value={bytes} max={largest} /> {formatBytes(bytes)}
          </>
        ) : facts ? (
          'Still in the log'
        ) : (
          '–'
        )}
      </td>
    </tr>
  );
}
