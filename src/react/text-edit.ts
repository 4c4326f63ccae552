// Keeping what is typed, and the caret, when someone else changes the same text.

import { useEffect, useLayoutEffect, useRef } from 'react';

/** The one stretch of a text, `start..end`, that has become `text` in another. */
function editBetween(before: string, after: string) {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  let tail = 0;
  while (start < shorter && before[start] === after[start]) start++;
  // Neither end may fall between the two halves of a surrogate pair.
  if (/[\ud800-\udbff]/.test(before.charAt(start - 1))) start--;
  while (start + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  if (/[\udc00-\udfff]/.test(before.charAt(before.length - tail))) tail--;
  return { start, end: before.length - tail, text: after.slice(start, after.length - tail) };
}

/** A text with both edits of `base`. If they overlap, only mine counts. */
export function mergeText(base: string, mine: string, theirs: string): string {
  if (mine === base) return theirs;
  const edits = [editBetween(base, mine), editBetween(base, theirs)];
  const [a, b] = edits[0].end <= edits[1].start ? edits : edits.reverse();
  return a.end > b.start
    ? mine
    : base.slice(0, a.start) + a.text + base.slice(a.end, b.start) + b.text + base.slice(b.end);
}

/** The text input that has the focus, if any. */
export function focusedInput(): HTMLInputElement | undefined {
  let element = typeof document === 'undefined' ? null : document.activeElement;
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
  const input = element as HTMLInputElement | null;
  return typeof input?.selectionStart === 'number' ? input : undefined;
}

/** React 18 warns of a layout effect on a server. */
export const useCommitEffect = typeof document === 'undefined' ? useEffect : useLayoutEffect;

/** When a render gives the focused input a new value, the browser puts its caret at the end. This puts it back. */
export function useKeptCaret(value: unknown): void {
  const shown = useRef(value);
  const input = value === shown.current ? undefined : focusedInput();
  const before = input?.value;
  const selection = [input?.selectionStart ?? 0, input?.selectionEnd ?? 0];
  const direction = input?.selectionDirection ?? undefined;
  useCommitEffect(() => {
    if (input && before !== undefined && before === (shown.current ?? '') && input.value === value) {
      const { start, end, text } = editBetween(before, input.value);
      const [from, to] = selection.map((at) => (at <= start ? at : Math.max(at, end) - end + start + text.length));
      input.setSelectionRange(from, to, direction);
    }
    shown.current = value;
  });
}
