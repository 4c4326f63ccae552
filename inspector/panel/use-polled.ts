import { useEffect, useEffectEvent, useState } from 'react';
import { messageOf } from '../format.js';

const POLL_MS = 400;

/** Reads something again and again while the view is in sight, so that the handle needs no listeners for the inspector. */
export function usePolled<Value>(read: () => Value | Promise<Value>): { value?: Value; error?: string } {
  const [state, setState] = useState<{ value?: Value; error?: string }>({});
  const readLatest = useEffectEvent(async () => read());
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isStopped = false;
    async function poll(): Promise<void> {
      const next = await readLatest().then(
        (value) => ({ value }),
        (error: unknown) => ({ error: messageOf(error) }),
      );
      if (isStopped) return;
      setState(next);
      timer = setTimeout(() => void poll(), POLL_MS);
    }
    void poll();
    return () => {
      isStopped = true;
      clearTimeout(timer);
    };
  }, []);
  return state;
}
