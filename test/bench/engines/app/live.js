/**
 * The queries of the live rows. `watch(db, list, listener, onError)` subscribes to a list and returns what stops it,
 * `update` is a query that changes some fields of an issue, and `rowsOf` reads a list's answer.
 */
export function liveQueries(watch, update, rowsOf = (rows) => rows) {
  let stops = [];
  let onAnswer;
  let deliveries = 0;

  const firstAnswer = (db, list) =>
    new Promise((resolve, reject) => {
      const listener = (answer) => {
        deliveries++;
        resolve(answer);
        onAnswer?.(answer);
      };
      stops.push(watch(db, list, listener, reject));
    });

  return {
    openLists: {
      run: (db, lists) => Promise.all(lists.map((list) => firstAnswer(db, list))),
      read: (answers) => answers.map(rowsOf),
    },
    /** Gives the number of answers after the first ones. */
    closeLists: {
      run() {
        const later = deliveries - stops.length;
        for (const stop of stops) stop();
        [stops, deliveries] = [[], 0];
        return later;
      },
    },
    /** Ends when the write is done and the list has its next answer. */
    changeListed: {
      take: ({ position, ...change }) => ({ position, change: update.take?.(change) ?? change }),
      async run(db, { position, change }) {
        const [answer] = await Promise.all([new Promise((resolve) => (onAnswer = resolve)), update.run(db, change)]);
        return { answer, position };
      },
      read: ({ answer, position }) => [answer.length, ...rowsOf([answer[position]])],
    },
    changeUnlisted: update,
  };
}
