// An id is a ULID: 48 bits of milliseconds since 1970 and 80 random bits, as 26 digits of Crockford's base 32.

const DIGITS = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const TIME_DIGITS = 10;
const RANDOM_DIGITS = 16;

/** The digits of the last id, as numbers. */
const last: number[] = [];
let lastTime = -1;

/** A new id, as `id()` fields get: 128 bits as 26 letters and digits, which sort by the time at which they were made. */
export function newId(): string {
  const now = Date.now();
  // Within a millisecond, or when the clock is set back, counting up keeps the ids in order.
  if (now > lastTime) startAt((lastTime = now));
  else for (let at = last.length - 1; (last[at] = (last[at] + 1) % 32) === 0;) at--;
  return String.fromCharCode(...last.map((digit) => DIGITS.charCodeAt(digit)));
}

/** Makes ids for nodes, and gives a node the same id each time that it is asked. */
export function stableIds(): (uid: number) => string {
  const ids = new Map<number, string>();
  return (uid) => {
    const id = ids.get(uid) ?? newId();
    ids.set(uid, id);
    return id;
  };
}

function startAt(time: number): void {
  last.length = 0;
  for (let place = TIME_DIGITS - 1; place >= 0; place--) last.push(Math.floor(time / 32 ** place) % 32);
  for (const byte of crypto.getRandomValues(new Uint8Array(RANDOM_DIGITS))) last.push(byte % 32);
}
