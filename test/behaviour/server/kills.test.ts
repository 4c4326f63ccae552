// Kills the server while devices push. `npm run soak` does so hundreds of times.

import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { open } from 'pocketgraph';
import { expect, test } from 'vitest';
import { sendTo, startServerProcess } from '../../support/server-process.js';
import { download, fragmentOf, notes, noteWrite, refTo, sha256, wireServer } from '../../support/sync-wire.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

const KILLS = Number(process.env.POCKETGRAPH_KILLS ?? 3);
const DEVICES = 4;
const BATCH = 5;
const FILE_EVERY = 40;

const fileOf = (writer, number) => Buffer.from(`${writer}${number}`.repeat(1000));

/** Each write makes a note and counts it, so one that is lost, doubled or torn shows. Long bodies cause checkpoints. */
function writeOf(writer, number) {
  const file = number % FILE_EVERY === 0 && { file: refTo(fileOf(writer, number)) };
  const write = noteWrite(number, { body: 'x'.repeat(number % 7 === 0 ? 20_000 : 20), ...file }, writer);
  write.changes.push(
    { op: 'create', type: 'Note', key: 'total' },
    { op: 'increment', field: 'views', value: '1', start: '0' },
  );
  return write;
}

/** Pushes until the server is gone. It never sends an acknowledged write again, and always sends any other again. */
async function pushUntilKilled(url, device, onReply) {
  const { writer } = device;
  for (let upload; ;) {
    const numbers = Array.from({ length: BATCH }, (_, i) => device.acknowledged + 1 + i);
    const after = device.acknowledged ? { writer, number: device.acknowledged } : undefined;
    const push = { after, writes: numbers.map((number) => writeOf(writer, number)) };
    const { cursor, page } = device;
    const reply = await sendTo(url, { cursor, upload, push, pull: { pending: {}, page } }).catch(() => undefined);
    if (!reply) return;
    // A server that had lost a write would not know the cursor, or would have no receipt for `after`.
    expect(reply.error).toBeUndefined();
    if (!reply.missing) expect(reply.pushed).toBe(BATCH);
    device.acknowledged += reply.pushed;
    Object.assign(device, { cursor: reply.pull.cursor ?? cursor, page: reply.pull.next });
    upload = reply.missing && [fragmentOf(fileOf(writer, device.acknowledged + 1))];
    onReply();
  }
}

test(`${KILLS} kills lose no acknowledged write, and apply none twice`, { timeout: KILLS * 40_000 }, async () => {
  const path = temporaryFolder();
  const devices = Array.from({ length: DEVICES }, (_, i) => ({ writer: `d${i}-`, acknowledged: 0 }));
  // A kill comes after some replies and milliseconds, so that a slow machine gets as far as a fast one.
  const moments = fc.sample(fc.noBias(fc.tuple(fc.integer({ min: 8, max: 40 }), fc.nat(30))), {
    seed: 1,
    numRuns: KILLS,
  });
  for (const [round, [replies, delay]] of moments.entries()) {
    const { url, kill } = await startServerProcess({ path });
    let [onReply, repliesLeft] = [() => {}, replies];
    const replied = new Promise((resolve) => (onReply = () => --repliesLeft || resolve()));
    const pushing = Promise.all(devices.map((device) => pushUntilKilled(url, device, onReply)));
    // One kill in five comes while the space is still opening.
    if (round % 5 !== 0) await Promise.race([replied, pushing]);
    await Promise.race([sleep(delay), pushing]);
    expect((await kill()).status).toBeNull();
    await pushing;
  }

  const server = await wireServer({ path });
  const stored = await (await server.space('team')).query(notes.Note.query({ select: { id: true, views: true } }));
  const keys = new Set(stored.map(({ id }) => id));
  expect(stored.find(({ id }) => id === 'total').views).toBe(keys.size - 1);
  for (const { writer, acknowledged } of devices) {
    const numbers = Array.from({ length: acknowledged }, (_, i) => i + 1);
    expect(numbers.filter((number) => !keys.has(`${writer}${number}`))).toEqual([]);
    for (const file of numbers.flatMap((number) => (number % FILE_EVERY ? [] : [fileOf(writer, number)]))) {
      expect(await download(server, file)).toBe(sha256(file));
    }
  }
  await server.close();
  const db = await open({ path: join(path, 'space-team.db'), readOnly: true });
  expect((await db.check()).problems).toEqual([]);
  await db.close();
  if (process.env.POCKETGRAPH_KILLS) console.log(`${keys.size - 1} writes outlasted ${KILLS} kills.`);
});
