import { useState } from 'react';
import type { HandleInternals } from '../../src/client/handle-internals.js';
import type { Database } from '../../src/index.js';
import { ConsoleView } from '../console/console.js';
import { draftStore } from '../console/draft.js';
import { Boundary } from '../widgets/boundary.js';
import { Choice } from '../widgets/choice.js';
import { Icon } from '../widgets/icon.js';
import { examplesOf } from './examples.js';
import { LiveView } from './live-view.js';
import { OutboxView } from './outbox-view.js';
import { recall, remember } from './session.js';
import { SchemaView, StorageView } from './storage-views.js';

const VIEWS = ['Console', 'Schema', 'Storage', 'Live queries', 'Outbox'] as const;
type View = (typeof VIEWS)[number];

const draft = draftStore(
  () => recall('draft'),
  (json) => remember('draft', json),
);

export interface PanelProps {
  db: Database;
  internals: HandleInternals;
  open: boolean | undefined;
  side?: 'left' | 'right';
}

/** Only the view in sight is mounted, so a closed panel runs no queries. */
export function Panel({ db, internals, open, side }: PanelProps) {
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

  const views = {
    Console: <ConsoleView db={db} draft={draft} examplesOf={examplesOf} />,
    Schema: <SchemaView db={db} />,
    Storage: <StorageView db={db} />,
    'Live queries': <LiveView internals={internals} onShowInConsole={showInConsole} />,
    Outbox: <OutboxView db={db} internals={internals} />,
  };

  // One button opens and closes the panel, so it keeps the keyboard's focus.
  return (
    <aside
      className="inspector"
      aria-label="pocketgraph inspector"
      data-open={isOpen}
      data-tall={isTall}
      data-side={side}
    >
      <header className="toolbar">
        <button className="toggle" aria-expanded={isOpen} onClick={toggle}>
          <Icon name={isOpen ? 'close' : 'graph'} /> Inspector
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
      {isOpen && <Boundary key={view}>{views[view]}</Boundary>}
    </aside>
  );
}
