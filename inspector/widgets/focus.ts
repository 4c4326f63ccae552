/**
 * A ref for an element with `tabIndex={-1}`. Following a link can remove the link itself, and the focus with it. The
 * element that appears instead then takes the focus, so that the keyboard and screen readers go on from there.
 */
export function takeLostFocus(element: HTMLElement | null): void {
  const isLost = document.activeElement === document.body && navigator.userActivation?.isActive;
  if (isLost) element?.focus({ preventScroll: true });
}
