import { useLiveInfiniteQuery, useLiveQuery, useSyncStatus } from 'pocketgraph/react';
import { useEffect, useRef, useState } from 'react';
import { db, syncUrl } from '../data/database.js';
import { countsByStatus, issuePage, type Filter } from '../data/queries.js';
import { STATUSES } from '../data/schema.js';
import { moveFocusAmong, useShortcut } from '../keyboard.js';
import { linkTo, useRoute } from '../route.js';
import { Icon } from '../widgets/icon.js';
import { formatCount, STATUS_NAMES } from '../words.js';
import { IssueRow } from './issue-row.js';
import { ListHeader } from './list-header.js';
import { Problems } from './problems.js';
import { SyncNotice } from './sync-panel.js';

export function IssueList() {
  const { project, label, status } = useRoute();
  const [text, setText] = useState('');
  const filter = { project, label, status, text };
  const searchBox = useRef<HTMLInputElement>(null);
  useShortcut('/', () => searchBox.current?.select());

  return (
    <main className="list" onKeyDown={moveFocusAmong('[type=search], .row')}>
      <ListHeader />
      <div className="filters">
        <label className="search">
          <Icon name="search" />
          <input
            ref={searchBox}
            type="search"
            aria-label="Search issues"
            placeholder="Search"
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
          <kbd aria-hidden>/</kbd>
        </label>
        <StatusTabs filter={filter} />
      </div>
      {db.storage === 'memory' && (
        <p className="notice" role="alert">
          This browser refuses storage, so what you write is lost when the page closes.
        </p>
      )}
      {syncUrl && <SyncNotice />}
      {syncUrl && <Problems />}
      <Rows filter={filter} />
    </main>
  );
}

function Rows({ filter }: { filter: Filter }) {
  const route = useRoute();
  const list = useLiveInfiniteQuery(db, (page) => issuePage(filter, page), { keepPrevious: true });
  const [focused, setFocused] = useState<string>();
  const scroller = useRef<HTMLDivElement>(null);
  useEffect(() => void scroller.current?.scrollTo(0, 0), Object.values(filter));

  // Tab stops at one row only, and the arrow keys reach the others.
  const tabStop = list.nodes.find(({ id }) => id === focused) ?? list.nodes.at(0);
  return (
    <div className="rows" ref={scroller}>
      <ol aria-label="Issues" aria-busy={list.status === 'loading'}>
        {list.nodes.map((issue) => (
          <IssueRow
            key={issue.id}
            issue={issue}
            href={linkTo({ ...route, issue: issue.id })}
            isOpen={issue.id === route.issue}
            isTabStop={issue === tabStop}
            onFocus={setFocused}
          />
        ))}
      </ol>
      {list.hasMore && <LoadMore loadMore={list.loadMore} />}
      {list.error && <p role="alert">{list.error.message}</p>}
      {list.status === 'ready' && list.nodes.length === 0 && <NoIssues text={filter.text} />}
    </div>
  );
}

function NoIssues({ text }: { text: string }) {
  const { progress } = useSyncStatus(db);
  const absence = text ? `No issue here matches “${text}”.` : 'There are no issues here.';
  return (
    <p className="empty late">
      <Icon name={text ? 'search' : 'all'} />
      {progress ? 'Downloading the issues…' : absence}
    </p>
  );
}

/** The end of the list. It asks for the next page while it is still a screen away. */
function LoadMore({ loadMore }: { loadMore: () => void }) {
  const end = useRef<HTMLParagraphElement>(null);
  useEffect(() => {
    const options = { root: end.current?.parentElement, rootMargin: '100%' };
    const observer = new IntersectionObserver((seen) => seen.at(-1)?.isIntersecting && loadMore(), options);
    if (end.current) observer.observe(end.current);
    return () => observer.disconnect();
  }, [loadMore]);
  return (
    <p className="more" ref={end}>
      Loading more…
    </p>
  );
}

function StatusTabs({ filter }: { filter: Filter }) {
  const route = useRoute();
  const { data: groups = [] } = useLiveQuery(db, countsByStatus(filter), { keepPrevious: true });
  return (
    <nav className="tabs" aria-label="Statuses">
      {[undefined, ...STATUSES].map((status) => {
        const counted = groups.filter((group) => !status || group.status === status);
        return (
          <a key={status ?? 'all'} href={linkTo({ ...route, status })} aria-current={status === route.status}>
            {status ? STATUS_NAMES[status] : 'All'}{' '}
            <span className="figure">{formatCount(counted.reduce((sum, { count }) => sum + count, 0))}</span>
          </a>
        );
      })}
    </nav>
  );
}
