import { GraphError } from 'pocketgraph';
import type { Status } from './data/schema.js';

export const STATUS_NAMES: Record<Status, string> = { todo: 'To do', doing: 'Doing', done: 'Done' };

/** Why a write failed. An error's own message is meant for a developer, so the expected ones are put in a user's words. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof GraphError)) return String(error);
  if (error.code === 'conflict') return 'That step cannot be taken, since the same thing was changed elsewhere.';
  if (error.code === 'limit-exceeded') return 'That change is too large to make at once.';
  if (error.field === 'blocks') return 'Those issues would wait for each other for ever.';
  // A validator's issues are the cause of its refusal.
  return Array.isArray(error.cause) ? error.cause[0].message : error.message;
}

export const formatCount = (count: number) => count.toLocaleString('en');

export const plural = (count: number, noun: string) => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB'][power]}`;
}

const time = new Intl.DateTimeFormat('en', { hour: 'numeric', minute: '2-digit' });
const day = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric' });
const month = new Intl.DateTimeFormat('en', { month: 'short', year: 'numeric' });

/** The time for today, the day for this year, and otherwise the month. */
export function formatDate(date: Date): string {
  const now = new Date();
  if (date.toDateString() === now.toDateString()) return time.format(date);
  return (date.getFullYear() === now.getFullYear() ? day : month).format(date);
}
