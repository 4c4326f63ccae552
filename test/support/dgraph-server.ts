// A fake Dgraph server on a loopback port. It keeps strictly to Dgraph's HTTP API and refuses what only
// pocketgraph understands. The answers come from the in-memory engine.

import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { DEFAULT_LIMITS } from '../../src/base/limits.js';
import { parseMutation, parseSchema } from '../../src/dql.js';
import { compileQuery } from '../../src/dql/compile.js';
import { callsAt, fieldsUnder } from '../../src/dql/walk.js';
import { open } from '../../src/inline.js';
import { parseExactJson } from '../../src/remote/exact-json.js';

const PARAMS = {
  '/query': ['startTs', 'hash', 'ro', 'be', 'timeout', 'debug'],
  '/mutate': ['startTs', 'hash', 'commitNow'],
  '/commit': ['startTs', 'hash', 'abort'],
  '/alter': ['runInBackground'],
};
const FUNCTIONS =
  `eq lt le gt ge between has type uid uid_in allofterms anyofterms alloftext anyoftext ngram regexp match
  near within contains intersects similar_to checkpwd`.split(/\s+/);
const ABORTED = 'Transaction has been aborted. Please retry';
const DONE = { code: 'Success', message: 'Done' };

function demand(holds, message) {
  if (!holds) throw new Error(message);
}

function demandOnly(object, keys) {
  for (const key of Object.keys(object)) demand(keys.includes(key), `Unexpected ${key}`);
}

/** Refuses our extensions, and cuts sorted lists as Dgraph does. */
function asDgraphWould(query) {
  for (const node of (query.blocks ?? []).flatMap((block) => [block, ...fieldsUnder(block)])) {
    for (const { name, options } of callsAt(node)) {
      demand(FUNCTIONS.includes(name) && !options, `Function name: ${name} is not valid.`);
    }
    if (node.order?.[0].kind === 'predicate') node.first ||= 1000;
  }
  return query;
}

const treeOf = (text, vars?) => asDgraphWould(compileQuery(text, DEFAULT_LIMITS)(vars));

/** Ints keep all their digits, and so do the bigfloats under `bareKeys`. */
function toJson(value, bareKeys = [], key?) {
  if (typeof value === 'bigint' || (typeof value === 'string' && bareKeys.includes(key))) return String(value);
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  if (Array.isArray(value)) return `[${value.map((item) => toJson(item, bareKeys, key))}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${toJson(member, bareKeys, name)}`)}}`;
}

class Dgraph {
  transactions = new Map();
  committed = new Set();
  // Beyond 2^53, so that a client that rounds a timestamp is caught.
  clock = 2n ** 53n;

  constructor(readonly db) {}

  async typesOfPredicates() {
    return new Map((await this.db.query('schema {}')).schema.map(({ predicate, type }) => [predicate, type]));
  }

  /** The transaction that the parameters name, or a new one. */
  async transactionOf({ startTs, hash }) {
    if (startTs) {
      const known = this.transactions.get(startTs);
      demand(known, ABORTED);
      demand(known.hash === hash, 'hash mismatch');
      return known;
    }
    const txn = { startTs: (this.clock += 2n) + 1n, hash: randomUUID(), keys: [], preds: [] };
    const decision = new Promise((resolve) => (txn.decide = resolve));
    await new Promise((begun) => {
      txn.outcome = this.db.transaction(async (tx) => {
        // The engine runs this again after a conflict, where Dgraph gives up.
        demand(!txn.tx, ABORTED);
        begun((txn.tx = tx));
        demand(await decision, ABORTED);
      });
      txn.outcome.catch(() => {});
    });
    this.transactions.set(String(txn.startTs), txn);
    return txn;
  }

  /** As when Zero restarts: every earlier transaction counts as aborted. */
  async forget() {
    this.committed.clear();
    await Promise.all([...this.transactions.values()].map((txn) => this.finish(txn, false)));
  }

  finish(txn, commit) {
    this.transactions.delete(String(txn.startTs));
    txn.decide(commit);
    return commit ? txn.outcome : txn.outcome.catch(() => {});
  }

  async query({ params, type, body }) {
    demand(type === 'application/dql' || type === 'application/json', 'Unsupported Content-Type');
    const { query, variables } = type === 'application/dql' ? { query: body } : JSON.parse(body);
    const tree = treeOf(query, variables);
    const txn = await this.transactionOf(params);
    const data = await txn.tx.query(tree);
    const types = await this.typesOfPredicates();
    const bigfloats = (tree.blocks ?? [])
      .flatMap((block) => fieldsUnder(block))
      .filter(({ predicate }) => types.get(predicate) === 'bigfloat')
      .map(({ alias, predicate }) => alias ?? predicate);
    return toJson({ data, extensions: { txn: { start_ts: txn.startTs, hash: txn.hash } } }, bigfloats);
  }

  async mutate({ params, type, body }) {
    demand(type === 'application/rdf' || type === 'application/json', 'Unsupported Content-Type');
    const request =
      type === 'application/rdf' ? await this.rdfRequest(body) : await this.jsonRequest(parseExactJson(body));
    if (type === 'application/rdf') asDgraphWould(parseMutation(body).query ?? {});
    const txn = await this.transactionOf(params);
    const { uids, data: queries = null } = await txn.tx.mutate(request);
    const [key, pred] = [randomUUID(), randomUUID()];
    txn.keys.push(key);
    txn.preds.push(pred);
    if (params.commitNow === 'true') await this.finish(txn, true);
    const extensions = { txn: { start_ts: txn.startTs, hash: txn.hash, keys: txn.keys, preds: txn.preds } };
    return toJson({ data: { ...DONE, queries, uids }, extensions });
  }

  /** Dgraph gives back the text that it was given for bytes, and the engine gives their base64. */
  async rdfRequest(body) {
    const types = await this.typesOfPredicates();
    return body.replace(/<([\w.]+)> ("[\w+/=]*")\^\^<xs:string>/g, (statement, predicate, text) =>
      types.get(predicate) === 'binary' ? `<${predicate}> ${text}^^<xs:base64Binary>` : statement,
    );
  }

  async jsonRequest({ query, mutations, ...single }) {
    const types = await this.typesOfPredicates();
    const read = (value, key?) => {
      demand(!(types.get(key) === 'float32vector' && Array.isArray(value)), 'A vector must be a string');
      // Dgraph gives back the text that it was given, and the engine gives the base64 of its bytes.
      if (types.get(key) === 'binary' && typeof value === 'string') return new Uint8Array(Buffer.from(value, 'base64'));
      if (Array.isArray(value)) return value.map((item) => read(item, key));
      if (typeof value !== 'object' || value === null) return value;
      return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, read(member, name)]));
    };
    demandOnly(single, mutations ? [] : ['set', 'delete', 'cond']);
    for (const mutation of mutations ?? [single]) {
      demandOnly(mutation, ['set', 'delete', 'cond']);
      demand(mutation.set ?? mutation.delete, 'Empty mutation');
    }
    return { query: query && treeOf(query), mutations: read(mutations ?? [single]) };
  }

  async commit({ params, body }) {
    demand(params.startTs, 'startTs parameter is mandatory while trying to commit');
    if (params.abort === 'true') {
      if (this.transactions.has(params.startTs)) await this.finish(await this.transactionOf(params), false);
      return toJson(DONE);
    }
    const { keys, preds } = JSON.parse(body);
    // A repeated commit conflicts with itself, unless it has no keys.
    if (!keys.length && this.committed.has(params.startTs)) return toJson({ data: DONE });
    const txn = await this.transactionOf(params);
    demand(
      txn.keys.every((key) => keys.includes(key)) && txn.preds.every((p) => preds.includes(p)),
      'Keys are missing',
    );
    await this.finish(txn, true);
    this.committed.add(params.startTs);
    return toJson({ data: DONE });
  }

  async alter({ body }) {
    if (body.startsWith('{')) {
      const { drop_all: all, drop_op: op, drop_attr: predicate, drop_value: type } = JSON.parse(body);
      await this.db.drop(all ? { all } : op === 'DATA' ? { data: true } : op === 'TYPE' ? { type } : { predicate });
    } else {
      for (const { name, options = {} } of parseSchema(body).predicates.flatMap(({ indexes = [] }) => indexes)) {
        demand(name !== 'word' && name !== 'partitioned', `Invalid tokenizer ${name}`);
        demandOnly(options, ['metric', 'exponent', 'maxLevels', 'efConstruction', 'efSearch']);
      }
      await this.db.alter(body);
    }
    return toJson({ data: DONE });
  }
}

/**
 * Resolves to `{ url, requests, intercept, forget, close }`. `requests` lists what arrived. If `intercept` is set, it sees each
 * request first, with its response and a function that delivers it, and returns true to take it over.
 */
export async function startDgraph({ accessToken, authToken } = {}) {
  const dgraph = new Dgraph(await open({ name: randomUUID(), storage: 'memory' }));
  const handle = { requests: [], intercept: undefined };

  async function answer(request) {
    const { method, path, params, headers } = request;
    demand(method === 'POST' && path in PARAMS, 'Invalid method');
    demandOnly(params, PARAMS[path]);
    demand(headers['x-dgraph-accesstoken'] === accessToken, 'no accessJwt available');
    demand(path !== '/alter' || headers['x-dgraph-authtoken'] === authToken, 'No Auth Token found');
    return dgraph[path.slice(1)](request);
  }

  const server = createServer(async (incoming, response) => {
    const { method, headers } = incoming;
    const { pathname: path, searchParams } = new URL(incoming.url, 'http://localhost');
    const [params, type] = [Object.fromEntries(searchParams), headers['content-type']];
    const request = { method, path, params, headers, type, body: await readText(incoming).catch(() => '') };
    handle.requests.push(request);
    const code = path === '/alter' ? 'Error' : 'ErrorInvalidRequest';
    const failed = ({ message }) => toJson({ errors: [{ message, extensions: { code } }], data: null });
    const deliver = () => answer(request).catch(failed);
    if (await handle.intercept?.(request, response, deliver)) return;
    response.writeHead(200, { 'content-type': 'application/json' }).end(await deliver());
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));

  async function close() {
    await new Promise((resolve) => server.close(resolve).closeAllConnections());
    await dgraph.forget();
    await dgraph.db.close();
  }
  return Object.assign(handle, {
    forget: () => dgraph.forget(),
    url: `http://127.0.0.1:${server.address().port}`,
    close,
  });
}
