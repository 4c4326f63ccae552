import { ByteReader, NO_BYTES } from '../../../base/bytes.js';
import type { Index } from '../../contract.js';
import type { VectorHeader } from '../header.js';
import { eachPosting, verifyLocations } from '../verify.js';
import { CODES, FREE, graphMetaOf, levelOf, LINKS, readSlots, SLOTS, topLevelOf } from './layout.js';

export async function inspectGraph(
  index: Index,
  header: VectorHeader,
  visit: (uid: number, code: Uint8Array) => void,
): Promise<string[]> {
  const live = new Set<number>();
  const owned = new Set<number>();
  const locations = new Set<string>();
  let code = NO_BYTES;
  await eachPosting(index, CODES, (slot, uid, payload) => {
    (uid ? owned : live).add(slot);
    if (!uid) code = payload;
    else if (live.has(slot)) {
      locations.add(`${uid} ${slot}`);
      visit(uid, code);
    }
  });

  const problems = await verifyLocations(index, SLOTS, locations);
  const { entry, slots } = graphMetaOf(header);
  const free = await index.run<number>(FREE).uids(0);
  if (owned.size !== live.size) problems.push(`it has ${live.size} codes, but ${owned.size} are in use`);
  if (live.size && !live.has(entry)) problems.push('its entry point is vacant');
  if (free.length + live.size !== slots || free.some((slot) => live.has(slot))) {
    problems.push('its list of free slots is wrong');
  }
  return problems.concat(await inspectLinks(index, live, slots));
}

async function inspectLinks(index: Index, live: ReadonlySet<number>, slots: number): Promise<string[]> {
  const problems: string[] = [];
  const top = topLevelOf(index);
  let linked = 0;
  await eachPosting(index, LINKS, (slot, _, payload) => {
    let sound = live.has(slot);
    let layer = 0;
    for (const reader = new ByteReader(payload); !reader.done; layer++) {
      const links = readSlots(reader, reader.varint());
      sound &&= links.every((to, i) => to !== slot && to !== links[i - 1] && to <= slots && levelOf(to, top) >= layer);
    }
    if (!sound || layer !== levelOf(slot, top) + 1) problems.push(`the links of slot ${slot} are wrong`);
    linked++;
  });
  if (linked < live.size) problems.push(`${live.size - linked} slots have no links`);
  return problems;
}
