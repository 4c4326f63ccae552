import type { Uid } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { useRef, useState } from 'react';
import { save } from '../actions.js';
import { db } from '../data/database.js';
import { possibleBlockers, type Issue } from '../data/queries.js';
import { g } from '../data/schema.js';
import { moveFocusAmong } from '../keyboard.js';
import { Icon, IconButton } from '../widgets/icon.js';
import { STATUS_NAMES } from '../words.js';
import { BlockingPicture } from './blocking-picture.js';

export function Blockers({ issue }: { issue: Issue }) {
  const unblock = (blocker: Uid) => save(() => g.Issue.unlink(issue.uid, 'blockedBy', blocker));
  return (
    <section aria-label="What blocks what">
      <h2>What blocks what</h2>
      <BlockingPicture uid={issue.uid} />
      <ul className="blockers" aria-label="Blocked by">
        {issue.blockedBy.map(({ uid, title, status }) => (
          <li key={uid}>
            <Icon name={status} label={STATUS_NAMES[status]} />
            <span className="name">
              <span className="muted">Blocked by</span> {title}
            </span>
            <IconButton icon="close" label={`Remove blocker ${title}`} onClick={() => unblock(uid)} />
          </li>
        ))}
      </ul>
      <BlockerPicker uid={issue.uid} />
    </section>
  );
}

function BlockerPicker({ uid }: { uid: Uid }) {
  const [text, setText] = useState('');
  const input = useRef<HTMLInputElement>(null);
  const { data: found } = useLiveQuery(db, text.trim() && possibleBlockers(uid, text), { keepPrevious: true });

  // The edge is `acyclic`, so the database itself refuses a blocker that waits for this issue.
  const add = (blocker: Uid) => {
    setText('');
    input.current?.focus();
    void save(() => g.Issue.link(uid, 'blockedBy', blocker));
  };

  return (
    <div onKeyDown={moveFocusAmong('input, button')}>
      <div className="add">
        <Icon name="plus" />
        <input
          ref={input}
          aria-label="Add a blocker"
          placeholder="Add a blocker"
          value={text}
          onChange={({ target }) => setText(target.value)}
        />
      </div>
      {found && (
        <div className="suggestions" role="group" aria-label="Matching issues">
          {found.map((issue) => (
            <button key={issue.uid} className="entry" onClick={() => add(issue.uid)}>
              <Icon name={issue.status} />
              <span className="name">{issue.title}</span>
            </button>
          ))}
          {found.length === 0 && <p className="entry muted">No other issue matches.</p>}
        </div>
      )}
    </div>
  );
}
