// Small texts that outlast a reload. A tab has its own copy, so two tabs do not overwrite each other's, and a new tab
// starts from the latest. Where the browser refuses storage, they last as long as the page.

const AREAS = ['sessionStorage', 'localStorage'] as const;
const inPage = new Map<string, string>();

export function recall(key: string): string | undefined {
  const stored = AREAS.map((area) => unlessRefused(() => window[area].getItem(`demo-${key}`)));
  return inPage.get(key) ?? stored.find((text) => typeof text === 'string');
}

export function remember(key: string, text: string): void {
  inPage.set(key, text);
  for (const area of AREAS) unlessRefused(() => window[area].setItem(`demo-${key}`, text));
}

function unlessRefused<T>(access: () => T): T | undefined {
  try {
    return access();
  } catch {
    return undefined;
  }
}
