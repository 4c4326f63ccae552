import assert from 'node:assert/strict';
import { synsetsFor } from '../data/graph.mjs';
import { seeded, several } from '../data/random.mjs';
import { typingWorkload } from '../data/typing.mjs';
import { contest } from '../harness/contest.mjs';

export const title = 'Text';

export const about = `The ranked top 10 of WordNet's glosses, reduced to \`[a-z0-9 ]\`, from our \`word\` index and FTS5. Words
are drawn from the glosses, have 4 or more letters and are in at most 2% of them; the common words are the 20 commonest.
Every hit must match. For words, our order and SQLite's must also be that of BM25 computed directly. Search as
you type is timed for every keystroke of one to three words in a row from a gloss, and a third of those have a typo.`;

const target = { peer: 'sqlite', times: 2 };

export const rows = {
  load: { label: 'build', target: { peer: 'sqlite', times: 1 }, headline: 'Text: build the index' },
  disk: { label: 'disk', unit: 'MB', target: { peer: 'sqlite', times: 1 } },
  reopen: { label: 'reopen', target },
  word: { label: 'one word', target, headline: 'Text: top 10 for a word' },
  two: { label: 'two words, both', target },
  phrase: { label: 'a phrase', target },
  prefix: { label: 'a 4-letter prefix', target },
  common: { label: 'one very common word', target },
  typing: { label: 'search as you type, a keystroke', target: { limit: 5, p95: true } },
};

/** The weight of a word that is in `count` of `total` documents. MiniSearch has a formula of its own throughout. */
const RARITY = {
  pocketgraph: (count, total) => Math.log(1 + (total - count + 0.5) / (count + 0.5)),
  sqlite: (count, total) => Math.max(1e-6, Math.log((total - count + 0.5) / (count + 0.5))),
};

class Corpus {
  /** The ids of the documents that hold each word. */
  postings = new Map();

  constructor(glosses) {
    this.documents = glosses.map((gloss) => gloss.split(' '));
    this.averageLength = this.documents.flat().length / glosses.length;
    this.documents.forEach((words, i) => {
      for (const word of new Set(words)) {
        if (!this.postings.has(word)) this.postings.set(word, []);
        this.postings.get(word).push(i + 1);
      }
    });
  }

  matches(query, text) {
    const words = text.split(' ');
    if (query === 'prefix')
      return new Set([...this.postings].flatMap(([word, ids]) => (word.startsWith(text) ? ids : [])));
    const holds = (document) =>
      query === 'phrase'
        ? ` ${document.join(' ')} `.includes(` ${text} `)
        : words.every((word) => document.includes(word));
    return new Set(this.postings.get(words[0]).filter((id) => holds(this.documents[id - 1])));
  }

  score(id, text, rarity) {
    const document = this.documents[id - 1];
    const scores = text.split(' ').map((word) => {
      const frequency = document.filter((other) => other === word).length;
      const damping = 1.2 * (0.25 + (0.75 * document.length) / this.averageLength);
      return (rarity(this.postings.get(word).length, this.documents.length) * frequency) / (frequency + damping);
    });
    return scores.reduce((sum, score) => sum + score);
  }

  workload(query, inputs) {
    const matches = [];
    const check = (ids, i, engine) => {
      const text = inputs[i];
      const all = (matches[i] ??= this.matches(query, text));
      assert.equal(ids.length, Math.min(10, all.size), `the number of hits for "${text}"`);
      assert.deepEqual(
        [...new Set(ids)].filter((id) => all.has(id)),
        ids,
        `the hits for "${text}"`,
      );
      if (query !== 'all' || !RARITY[engine]) return;
      // We put a gloss that is just the query before all others.
      const bonusOf = (id) => (engine === 'pocketgraph' && this.documents[id - 1].join(' ') === text ? 100 : 0);
      const scoreOf = (id) => this.score(id, text, RARITY[engine]) + bonusOf(id);
      const best = [...all].map(scoreOf).sort((a, b) => b - a);
      ids.forEach((id, rank) => assert(Math.abs(scoreOf(id) / best[rank] - 1) < 1e-6, `the order for "${text}"`));
    };
    return { query, inputs, check };
  }
}

function workloadsOf(corpus, count) {
  const random = seeded(2);
  const { documents, postings } = corpus;
  const usable = (word = '') => /^[a-z]{4,}$/.test(word) && postings.get(word).length <= documents.length * 0.02;
  /** Text from the words that `choose` takes from a random document. */
  const texts = (choose) =>
    several(count, () => {
      const document = random.pick(documents);
      const words = choose(document, random.below(document.length));
      return words.every(usable) && words[0] !== words[1] ? words.join(' ') : undefined;
    });
  const one = (document, at) => [document[at]];
  const commonest = [...postings.keys()].sort((a, b) => postings.get(b).length - postings.get(a).length).slice(0, 20);
  return {
    word: corpus.workload('all', texts(one)),
    two: corpus.workload(
      'all',
      texts((document, at) => [document[at], random.pick(document)]),
    ),
    phrase: corpus.workload(
      'phrase',
      texts((document, at) => [document[at], document[at + 1]]),
    ),
    prefix: corpus.workload(
      'prefix',
      texts(one).map((word) => word.slice(0, 4)),
    ),
    common: corpus.workload('all', commonest),
    typing: typingWorkload(corpus, Math.ceil(count / 5)),
  };
}

export async function run(measurements) {
  const glosses = synsetsFor(measurements).map(({ gloss }) =>
    gloss
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, ' ')
      .trim(),
  );
  const url = measurements.site.data('glosses.json', glosses);
  const workloads = workloadsOf(new Corpus(glosses), measurements.scaled(300, 10));
  await contest(measurements, 'text', ['pocketgraph', 'sqlite', 'minisearch'], { url, workloads });
}
