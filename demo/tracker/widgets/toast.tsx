import { useEffect, useState } from 'react';
import { IconButton } from './icon.js';

interface Message {
  text: string;
  isFailure?: boolean;
  action?: { name: string; run: () => unknown };
}

const SHOWN_MS = 8000;

let show: (message: Message | undefined) => void = () => {};

export const showToast = (message: Message | undefined) => show(message);

/** The latest message, at the foot of the page. It goes after a while, or when the user edits something. */
export function Toast() {
  const [message, setMessage] = useState<Message>();
  useEffect(() => {
    show = setMessage;
    const hide = () => setMessage(undefined);
    const timer = setTimeout(hide, SHOWN_MS);
    addEventListener('input', hide);
    return () => {
      clearTimeout(timer);
      removeEventListener('input', hide);
    };
  }, [message]);

  const { text, isFailure, action } = message ?? {};
  return (
    <div aria-live="polite">
      {message && (
        <div className="toast" role={isFailure ? 'alert' : undefined}>
          <p>{text}</p>
          {action && <button onClick={action.run}>{action.name}</button>}
          <IconButton icon="close" label="Dismiss" onClick={() => setMessage(undefined)} />
        </div>
      )}
    </div>
  );
}
