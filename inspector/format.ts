export const formatCount = (count: number) => count.toLocaleString('en');

export const plural = (count: number, noun: string) => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export const formatTime = (ms: number) => `${ms < 10 ? ms.toFixed(1) : formatCount(Math.round(ms))} ms`;

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB'][power]}`;
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

export const capitalise = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const shorten = (text: string, length: number) =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

/** An answer may hold a bigint, which JSON.stringify refuses. */
export const toJson = (value: unknown, indent?: number) =>
  JSON.stringify(value, (_, member: unknown) => (typeof member === 'bigint' ? String(member) : member), indent);
