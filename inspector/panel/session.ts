// What the panel remembers across the reloads of a development server. Where storage is refused, it lasts as long as the page.

const inPage = new Map<string, string>();

type Name = 'open' | 'view' | 'draft';

export function recall(name: Name): string | undefined {
  try {
    return inPage.get(name) ?? sessionStorage.getItem(`pocketgraph-inspector-${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(name: Name, text: string): void {
  inPage.set(name, text);
  try {
    sessionStorage.setItem(`pocketgraph-inspector-${name}`, text);
  } catch {
    // The copy in the page serves until the next reload.
  }
}
