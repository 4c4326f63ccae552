import { memo } from 'react';
import { Marked } from '../../widgets/marked.js';
import type { ListedIssue } from '../data/queries.js';
import { Icon } from '../widgets/icon.js';
import { LabelChip } from '../widgets/label-chip.js';
import { formatDate, STATUS_NAMES } from '../words.js';

interface Props {
  issue: ListedIssue;
  href: string;
  isOpen: boolean;
  isTabStop: boolean;
  onFocus: (id: string) => void;
}

/** A live query keeps the identity of each row that did not change, so `memo` spares those from rendering again. */
export const IssueRow = memo(function IssueRow({ issue, href, isOpen, isTabStop, onFocus }: Props) {
  const passage = issue.inDescription?.snippet;
  return (
    <li>
      <a
        className="row"
        href={href}
        aria-current={isOpen}
        tabIndex={isTabStop ? 0 : -1}
        onFocus={() => onFocus(issue.id)}
      >
        <Icon name={issue.status} label={STATUS_NAMES[issue.status]} />
        <strong>
          <Marked text={issue.title} ranges={issue.inTitle?.ranges ?? []} />
        </strong>
        <time dateTime={issue.updated.toISOString()}>
          {issue.$pending && (
            <span className="dot pending" role="img" aria-label="Not synced yet" title="Not synced yet" />
          )}
          {formatDate(issue.updated)}
        </time>
        <span className="facts">
          <span>{issue.project.name}</span>
          {issue.items > 0 && (
            <span>
              <Icon name="checklist" label="Checklist" />
              {issue.itemsDone}/{issue.items}
            </span>
          )}
          {issue.blockers > 0 && issue.status !== 'done' && (
            <span className="blocked">
              <Icon name="blocked" />
              Blocked
            </span>
          )}
          {issue.labels.map(({ name }) => (
            <LabelChip key={name} name={name} />
          ))}
        </span>
        {passage && passage.ranges.length > 0 && (
          <span className="passage">
            {passage.start > 0 && '… '}
            <Marked text={passage.text} ranges={passage.ranges} />
          </span>
        )}
      </a>
    </li>
  );
});
