import type { Database } from '../../src/index.js';
import { Predicates, Types } from '../storage/contents.js';
import { Figures, useMeasures } from '../storage/measures.js';
import { Upkeep } from '../storage/upkeep.js';
import { useCatalogue } from '../storage/use-catalogue.js';

export function SchemaView({ db }: { db: Database }) {
  const catalogue = useCatalogue(db);
  const { counts, usage } = useMeasures(db);
  if (!catalogue) return <main aria-busy />;
  if (catalogue.error) return <p role="alert">{catalogue.error.message}</p>;
  return (
    <main className="sheet">
      <section className="card">
        <Types declared={catalogue.types} counts={counts} />
        <Predicates declared={catalogue.predicates} counts={counts} usage={usage} />
      </section>
    </main>
  );
}

export function StorageView({ db }: { db: Database }) {
  const { counts, usage, error, measure } = useMeasures(db);
  if (db.storage === 'remote') return <p className="empty">The data of this handle is on a Dgraph server.</p>;
  return (
    <main className="sheet">
      {error && <p role="alert">{error}</p>}
      {db.storage === 'memory' && <p className="muted">This database is in memory, and is lost when it closes.</p>}
      <Figures counts={counts} usage={usage} />
      <Upkeep db={db} name="database" onDone={measure} />
    </main>
  );
}
