import { expect, it } from 'vitest';
import { ByteReader, ByteWriter } from '../../../src/base/bytes.js';
import { PostingWriter } from '../../../src/posting/posting-writer.js';
import { readSegment, writeSegment } from '../../../src/posting/segment-codec.js';
import { wholeRange } from '../../../src/posting/segment.js';
import { seeded } from '../../support/random.js';

const UNITS = ['\0', 'a', 'b', 'é', '猫', '\ud83d', '\ude00', '\ufeff', '\uffff', 'a long shared start'];

function spell(segment) {
  return Array.from(segment.uids, (uid, at) => {
    const detail = segment.deleted?.[at] ? 'deleted' : segment.payload(at).join();
    return [segment.keys[segment.keyIndexAt(at)], uid, detail];
  });
}

it('keeps the last change to each posting, in order, and reads them back from bytes', () => {
  for (let seed = 0; seed < 120; seed++) {
    const { int, pick, chance } = seeded(seed);
    const token = () => Array.from({ length: int(5) }, () => pick(UNITS)).join('');
    const keyOf = pick([token, () => int(40), () => 2 ** 32 - 1 - int(900), () => int(2 ** 32), (i) => i >> 2]);
    const sizeOf = pick([() => 0, () => 2, () => pick([0, 3, 3, 3, 70])]);
    const deleteShare = pick([0, 0, 0.2]);
    const writer = new PostingWriter();
    const model = new Map();
    for (let i = 0, count = pick([1, 20, 700]); i < count; i++) {
      const [key, uid] = [keyOf(i), pick([int(30), int(2 ** 32)])];
      const payload = chance(deleteShare) ? undefined : new Uint8Array(sizeOf()).fill(i);
      if (payload) writer.set(key, uid).raw(payload);
      else writer.delete(key, uid);
      model.set(`${uid} ${key}`, [key, uid, payload?.join() ?? 'deleted']);
    }
    const expected = [...model.values()].sort((a, b) => (a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : a[1] - b[1]));
    const segment = writer.finish();
    expect(spell(segment), `seed ${seed}`).toEqual(expected);
    const out = new ByteWriter();
    writeSegment(out, wholeRange(segment));
    expect(spell(readSegment(new ByteReader(out.finish()))), `seed ${seed}`).toEqual(expected);
  }
});

it('finds the same tokens once a segment is searched often', () => {
  const writer = new PostingWriter();
  for (let i = 0; i < 1000; i += 2) writer.set(`t${i}`, 1);
  const segment = writer.finish();
  const asked = ['', ...Array.from({ length: 1000 }, (_, i) => `t${i}`)];
  expect(asked.map((token) => segment.indexOfKey(token))).toEqual(asked.map((token) => segment.keys.indexOf(token)));
});
