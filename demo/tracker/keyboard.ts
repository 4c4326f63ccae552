import { useEffect, useEffectEvent, type KeyboardEvent as ReactKeyboardEvent } from 'react';

/** Calls `run` for a key such as `'n'` or `'Mod+Shift+z'`, where Mod is Ctrl or ⌘. Keys that are typed in a field are left alone. */
export function useShortcut(shortcut: string, run: () => unknown): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const modifiers = event.ctrlKey || event.metaKey ? `Mod+${event.shiftKey ? 'Shift+' : ''}` : '';
    if (event.altKey || modifiers + event.key.toLowerCase() !== shortcut) return;
    const target = event.target as Element;
    const isTyping = target.matches('textarea, select, input:not([type=checkbox], [type=radio], [type=file])');
    if (document.querySelector('dialog[open], :popover-open') || (isTyping && event.key !== 'Escape')) return;
    if (event.defaultPrevented) return;
    event.preventDefault();
    run();
  });
  useEffect(() => {
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);
}

/** 1 for the down arrow, -1 for the up arrow, and otherwise 0. */
export const stepOf = ({ key }: ReactKeyboardEvent) => Number(key === 'ArrowDown') - Number(key === 'ArrowUp');

/** A key handler that moves the focus up and down among the elements inside that match `selector`. */
export const moveFocusAmong = (selector: string) => (event: ReactKeyboardEvent) => {
  const stops = [...event.currentTarget.querySelectorAll<HTMLElement>(selector)];
  const at = stops.indexOf(event.target as HTMLElement);
  if (at < 0 || !stepOf(event)) return;
  event.preventDefault();
  stops[at + stepOf(event)]?.focus();
};
