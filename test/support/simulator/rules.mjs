// The three rules of sync, checked against the model.
//
//   1. A device shows the server's state at its cursor, with its own pending writes applied in order.
//   2. Each write is applied on the server exactly once and whole, or is rejected whole.
//   3. No pending write is dropped without a stored report that holds it.

import assert from 'node:assert/strict';
import { VETOED } from './app.mjs';
import { alignedWith, applyWrite, EMPTY } from './model.mjs';

/** The model's state after the writes that the server had accepted when this view was current. */
function acceptedState({ witnesses }, writes) {
  for (const { id, hits } of witnesses) assert.equal(hits, 1, `${id} was applied ${hits} times`);
  const accepted = witnesses.filter(({ order }) => order !== null).sort((a, b) => a.order - b.order);
  return accepted.reduce((before, { id, order }, i) => {
    assert.equal(order, i + 1, 'an accepted write is missing');
    assert.ok(!writes.get(id).some(({ title }) => title === VETOED), `${id} was accepted in spite of the hook`);
    const { state, refusal } = applyWrite(before, writes.get(id));
    assert.equal(refusal, undefined, `${id} was accepted in spite of ${refusal}`);
    return state;
  }, EMPTY);
}

/** Rule 1. Returns the writes that would apply but that the device does not show: it must have been told of their rejection. */
export function checkDevice(view, { name, written }, writes) {
  const orders = new Map(view.witnesses.map(({ id, order }) => [id, order]));
  for (const [id, order] of orders) assert.ok(order !== null || written.includes(id), `${name} shows ${id} early`);
  let expected = acceptedState(view, writes);
  const absent = [];
  for (const id of written.filter((own) => !orders.get(own))) {
    const { state, refusal } = applyWrite(expected, writes.get(id));
    if (orders.has(id)) {
      assert.equal(refusal, undefined, `${name} shows ${id} in spite of ${refusal}`);
      expected = state;
    } else if (state) absent.push(id);
  }
  assert.deepEqual(
    view.state,
    alignedWith(view.state, expected),
    `${name} does not show its cursor's state with its pending writes`,
  );
  return absent;
}

/** Rule 2. */
export function checkServer(view, writes) {
  assert.deepEqual(
    view.state,
    alignedWith(view.state, acceptedState(view, writes)),
    'the server does not hold the writes that it accepted',
  );
}

/** The ids of the writes that these problems hold whole. One that only holds a replaced value is no rejection. */
export function rejectedIn(problems) {
  const changes = problems.flatMap((problem) => problem.changes);
  return new Set(changes.filter(({ op, type }) => op === 'create' && type === 'Witness').map(({ key }) => key));
}

/** Rule 3, once all has settled. The writes in `mayHaveLost` were given up, by a plain reload after a restore. */
export function checkOutcomes(serverView, { name, written }, problems, mayHaveLost) {
  const orders = new Map(serverView.witnesses.map(({ id, order }) => [id, order]));
  const rejected = rejectedIn(problems);
  for (const id of written.filter((own) => !mayHaveLost.has(own))) {
    assert.ok(orders.has(id) || rejected.has(id), `${id} of ${name} vanished without a report`);
    assert.ok(!orders.has(id) || !rejected.has(id), `${id} of ${name} was both applied and rejected`);
  }
}

export function checkOrder(serverView, { name, written }) {
  const orders = new Map(serverView.witnesses.map(({ id, order }) => [id, order]));
  const applied = written.flatMap((id) => orders.get(id) ?? []);
  assert.deepEqual(
    applied,
    applied.toSorted((a, b) => a - b),
    `the writes of ${name} were applied out of order`,
  );
}
