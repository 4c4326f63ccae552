import { Parts } from '../../base/parts.js';
import type { Service } from '../../contract/service.js';
import type { Core } from '../../engine/core.js';
import { openOn, type Environment } from '../../engine/engine.js';
import { settingsOf } from '../../engine/options.js';
import type { Graph } from '../../graph/graph.js';
import { SPACE_FEATURE } from '../../graph/catalog.js';
import type { Draft } from '../../mutation/draft.js';
import { ALL_PARTS } from '../../parts/all.js';
import type { Store } from '../../storage/store.js';
import type { ServerApp } from './app.js';
import type { SpaceFiles } from './blobs.js';
import type { SpaceBackend } from './delta.js';
import { restampIfStale } from './restamp.js';

const PARTS = /* @__PURE__ */ new Parts(ALL_PARTS);

export interface SpaceOptions {
  readonly name: string;
  /** The space closes it. */
  readonly store: Store;
  readonly environment?: Environment | undefined;
  readonly cacheBytes?: number | undefined;
  readonly files?: SpaceFiles | undefined;
}

/** The engine of one space, with what all the work on that space needs. */
export class SpaceDatabase {
  /** Set when the database is only a cache. */
  backend: SpaceBackend | undefined;

  private constructor(
    readonly app: ServerApp,
    readonly name: string,
    readonly service: Service,
    readonly core: Core,
    readonly files: SpaceFiles | undefined,
  ) {}

  /** Opens the database as it is stored. */
  static async open(app: ServerApp, { name, store, environment, cacheBytes, files }: SpaceOptions) {
    const settings = settingsOf({ name, version: app.version, cacheBytes }, PARTS);
    const { service, core } = await openOn(store, settings, environment);
    return new SpaceDatabase(app, name, service, core, files);
  }

  /** Migrates the database if it is behind, and declares the schema. A crash at any point leaves the rest for next time. */
  async upgrade(): Promise<void> {
    const { app, core, name } = this;
    if (!core.journal.current.catalog.requires.includes(SPACE_FEATURE))
      await this.write(async (draft) => draft.setState({ catalog: draft.catalog.requiring(SPACE_FEATURE) }));
    for (const warning of await this.service.declare(app.declaration, app.steps)) app.warn(`${name}: ${warning}`);
    await this.write((draft) => restampIfStale(draft, app));
  }

  /** Reads from the latest snapshot. */
  read<T>(work: (graph: Graph) => Promise<T>): Promise<T> {
    return this.core.read(this.core.task(), work);
  }

  /** Commits a draft as it is, with no stamps. */
  write<T>(execute: (draft: Draft) => Promise<T>): Promise<T> {
    return this.core.writer.submit({ task: this.core.task(), execute });
  }

  /** Takes in what other servers, or other processes on the same file, have committed. */
  async catchUp(): Promise<void> {
    const { journal } = this.core;
    await (this.backend ? this.backend.catchUp() : journal.catchUp());
    if (journal.refusal) throw journal.refusal;
  }

  async close(): Promise<void> {
    await this.backend?.close();
    await this.service.close();
  }
}
