// The least that a safe commit can cost: one transaction that reads a head record, and writes it and a log record.

export function open() {
  const request = indexedDB.open('bench');
  request.onupgradeneeded = () => request.result.createObjectStore('records');
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

function commit(db, node) {
  const transaction = db.transaction('records', 'readwrite', { durability: 'relaxed' });
  const store = transaction.objectStore('records');
  store.get('head').onsuccess = ({ target }) => {
    const number = (target.result ?? 0) + 1;
    store.put(node, number);
    store.put(number, 'head');
    transaction.commit();
  };
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error);
  });
}

export const queries = { commit: { run: commit }, update: { run: commit } };
