// How much a database holds, and how much room that takes.

import { useEffect, useRef, useState } from 'react';
import type { Counts, Database, StorageUsage } from '../../src/index.js';
import { formatBytes, formatCount, messageOf } from '../format.js';

interface Measures {
  counts?: Counts;
  usage?: StorageUsage;
  error?: string;
}

/** Measures again after each commit. Counting reads all the data, so a new count stops the one before it. */
export function useMeasures(db: Database) {
  const [measures, setMeasures] = useState<Measures>({});
  const latest = useRef<AbortController>(undefined);
  function measure(): void {
    latest.current?.abort();
    const { signal } = (latest.current = new AbortController());
    Promise.all([db.counts({ signal }), db.usage()]).then(
      ([counts, usage]) => signal.aborted || setMeasures({ counts, usage }),
      (error: unknown) => signal.aborted || setMeasures({ error: messageOf(error) }),
    );
  }
  useEffect(() => {
    if (db.storage === 'remote') return;
    measure();
    const stopListening = db.changes(measure);
    return () => {
      stopListening();
      latest.current?.abort();
    };
  }, [db]);
  return { ...measures, measure };
}

export function Figures({ counts, usage }: Measures) {
  const figures = {
    Nodes: counts && formatCount(counts.nodes),
    Facts: counts && formatCount(counts.facts),
    Stored: usage && formatBytes(usage.bytes),
    'In the log': usage && formatBytes(usage.log.bytes),
    Commits: usage && formatCount(usage.commit),
    'May be evicted': usage && (usage.persisted ? 'No' : 'Yes'),
  };
  return (
    <dl className="figures">
      {Object.entries(figures).map(([name, figure]) => (
        <div key={name} className="card">
          <dt>{name}</dt>
          <dd>{figure ?? '–'}</dd>
        </div>
      ))}
    </dl>
  );
}
