// Suggests the known name that a misspelt name was meant to be.

import { runToCompletion } from './coroutine.js';
import { withinEdits } from './edit-distance.js';

/** From this length, two wrong letters are more likely a slip than another word. */
const LONG_NAME = 6;

/** The nearest of the known names, if any is near. Letter case is ignored, and `name` is near `Person.name`. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const wanted = name.toLowerCase();
  const letters = lettersOf(wanted);
  const { length } = lastSegment(wanted);
  const tests: ((other: string) => boolean)[] = [
    (other) => other === wanted,
    (other) => other.length === wanted.length && swapsNeighbours(wanted, other),
    (other) => length > 2 && runToCompletion(withinEdits(letters, lettersOf(other), 1)),
    (other) => lastSegment(other) === wanted || other === lastSegment(wanted),
    (other) => length >= LONG_NAME && runToCompletion(withinEdits(letters, lettersOf(other), 2)),
  ];
  for (const isNear of tests) {
    const found = known.find((other) => isNear(other.toLowerCase()));
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The sentence that suggests a name at the end of a message. It is empty without a name. */
export function didYouMean(name: string | undefined): string {
  return name === undefined ? '' : ` Did you mean ${name}?`;
}

function lastSegment(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

function lettersOf(name: string): number[] {
  return Array.from(name, (letter) => letter.codePointAt(0) ?? 0);
}

function swapsNeighbours(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
}
