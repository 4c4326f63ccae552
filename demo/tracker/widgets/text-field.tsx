import type { LiveField } from 'pocketgraph/react';
import { reasonOf } from '../words.js';

interface Props {
  label: string;
  field: LiveField<string>;
  className?: string;
  /** Whether Enter starts a new line. A long text wraps either way. */
  isMultiline?: boolean;
}

/** Text that is saved as it is typed, with the reason beneath it if it is refused. */
export function TextField({ label, field: [text, setText, { error }], className = '', isMultiline }: Props) {
  return (
    <div className={`text-field ${className}`}>
      <textarea
        rows={isMultiline ? 4 : 1}
        aria-label={label}
        aria-invalid={Boolean(error)}
        placeholder={text === undefined ? '' : label}
        readOnly={text === undefined}
        value={text ?? ''}
        onChange={({ target }) => setText(target.value)}
        onKeyDown={(event) => event.key === 'Enter' && !isMultiline && event.preventDefault()}
      />
      {error && <p role="alert">Not saved. {reasonOf(error)}</p>}
    </div>
  );
}
