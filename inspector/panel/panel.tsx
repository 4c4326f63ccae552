import { useState } from 'react';
import type { HandleInternals } from '../../src/client/handle-internals.js';
import type { Database } from '../../src/index.js';
import { ConsoleView } from '../console/console.js';
import { draftStore } from '../console/draft.js';
import { Choice } from '../widgets/choice.js';
import { Icon } from '../widgets/icon.js';
import { examplesOf } from './examples.js';
import { LiveView } from './live-view.js';
import { recall, remember } from './session.js';
import { SchemaView, StorageView } from './storage-views.js';

const VIEWS = ['Console', 'Schema', 'Storage', 'Live queries'] as const;
type View = (typeof VIEWS)[number];

const draft = draftStore(
  () => recall('draft'),
  (json) => remember('draft', json),
);

export interface PanelProps {
  db: Database;
  internals: HandleInternals;
  open: boolean | undefined;
}

/** Only the view in sight is mounted, so a closed panel asks nothing of the database. */
export function Panel({ db, internals, open }: PanelProps) {
  const [isOpen, setOpen] = useState(open ?? recall('open') === 'true');
  const [isTall, setTall] = useState(false);
  const [view, setView] = useState(VIEWS.find((name) => name === recall('view')) ?? 'Console');

  const toggle = () => {
    remember('open', String(!isOpen));
    setOpen(!isOpen);
  };
  const show = (next: View) => {
    remember('view', next);
    setView(next);
  };
  const showInConsole = (text: string) => {
    draft.show(text);
    show('Console');
  };

  // One button opens and closes the panel, so it keeps the keyboard's focus.
  return (
    <aside className="inspector" aria-label="pocketgraph inspector" data-open={isOpen} data-tall={isTall}>
      <header className="toolbar">
        <button className="toggle" aria-label="Inspector" aria-expanded={isOpen} onClick={toggle}>
          <Icon name={isOpen ? 'close' : 'graph'} /> pocketgraph
        </button>
        {isOpen && (
          <>
            <Choice label="View" options={VIEWS} value={view} onChange={show} />
            <button
              className="square end"
              aria-label="Full height"
              aria-pressed={isTall}
              onClick={() => setTall(!isTall)}
            >
              <Icon name={isTall ? 'down' : 'up'} />
            </button>
          </>
        )}
      </header>
      {isOpen && view === 'Console' && <ConsoleView db={db} draft={draft} examplesOf={examplesOf} />}
      {isOpen && view === 'Schema' && <SchemaView db={db} />}
      {isOpen && view === 'Storage' && <StorageView db={db} />}
      {isOpen && view === 'Live queries' && <LiveView internals={internals} onShowInConsole={showInConsole} />}
    </aside>
  );
}
