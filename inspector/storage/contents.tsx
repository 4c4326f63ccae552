// What a database holds: its nodes by type, and its facts by predicate.

import type { Counts, StorageUsage } from '../../src/index.js';
import { formatBytes, formatCount } from '../format.js';
import { Table } from '../widgets/table.js';
import type { NodeType, Predicate } from './use-catalogue.js';

const DIRECTIVES = ['reverse', 'count', 'lang', 'unique', 'collate', 'acyclic'] as const;
const TYPE_PREDICATE: Predicate = { predicate: 'dgraph.type', type: 'string', list: true };

/** A node may have a type that nothing declares, so the names also come from the counts. */
export function Types({ declared, counts }: { declared: NodeType[]; counts: Counts | undefined }) {
  const nodes = new Map([...declared.map(({ name }) => [name, 0] as const), ...Object.entries(counts?.types ?? {})]);
  const types = [...nodes].sort(([, a], [, b]) => b - a);
  if (types.length === 0 && !counts?.untyped) return null;
  return (
    <div className="scroll" tabIndex={0}>
      <Table label="Types" headings={['Node type', 'Nodes', 'Fields']}>
        {types.map(([type, count]) => (
          <tr key={type}>
            <td>
              <code>{type}</code>
            </td>
            <td className="figure">{counts ? formatCount(count) : '–'}</td>
            <Fields type={declared.find(({ name }) => name === type)} />
          </tr>
        ))}
        {counts && counts.untyped > 0 && (
          <tr>
            <td>No type</td>
            <td className="figure">{formatCount(counts.untyped)}</td>
            <td />
          </tr>
        )}
      </Table>
    </div>
  );
}

function Fields({ type }: { type: NodeType | undefined }) {
  if (!type) return <td className="muted">Not declared</td>;
  const { key, indexes = [] } = type;
  const tags = [
    ...(key ? [`key: ${key.field}`] : []),
    ...indexes.map(
      ({ fields, unique, building }) =>
        `${unique ? 'unique' : 'index'}: ${fields.join(', ')}${building ? ' (building)' : ''}`,
    ),
  ];
  return (
    <td>
      <p className="muted">{type.fields.map(({ name }) => name).join(', ')}</p>
      {tags.map((tag) => (
        <span key={tag} className="tag">
          {tag}
        </span>
      ))}
    </td>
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
  if (predicates.length === 0) return <p className="empty">There is nothing here yet.</p>;
  return (
    <>
      <div className="scroll" tabIndex={0}>
        <Table label="Predicates" headings={['Predicate', 'Facts', 'Type', 'Indexes and rules', 'In blocks']}>
          {predicates.map((known) => (
            <Row
              key={known.predicate}
              known={known}
              facts={facts.get(known.predicate)}
              bytes={sizes.get(known.predicate)}
              largest={Math.max(1, ...sizes.values())}
            />
          ))}
        </Table>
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
  const { predicate, type, list, tokenizer = [], one_of, on_delete } = known;
  const tags = [
    ...tokenizer,
    ...DIRECTIVES.filter((name) => known[name]),
    ...(one_of ? [`oneof(${one_of.join(', ')})`] : []),
    ...(on_delete ? [on_delete] : []),
  ];
  return (
    <tr>
      <td>
        <code>{predicate}</code>
      </td>
      <td className="figure">{facts === undefined ? '–' : formatCount(facts)}</td>
      <td>{list ? `[${type}]` : type}</td>
      <td>
        {tags.map((index) => (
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
