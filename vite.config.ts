// The demo. It imports the package by name, and gets the source.

import { join } from 'node:path';
import { defineConfig } from 'vite';
import { offline } from './demo/build/offline.mjs';
import { syncServer } from './demo/build/sync-server.mjs';
import { wordnet, WORDNET_FILE } from './demo/build/wordnet.mjs';
import { ENTRIES, specifierOf } from './scripts/bundle.mjs';
import { ROOT } from './scripts/shell.mjs';

const PAGES = ['index.html', 'tracker.html'];

export default defineConfig({
  base: './',
  publicDir: 'demo/public',
  // WordNet is large, and is needed only until it has been imported.
  plugins: [syncServer(), wordnet(), offline({ except: [WORDNET_FILE] })],
  resolve: {
    alias: Object.entries(ENTRIES).map(([name, source]) => ({
      find: new RegExp(`^${specifierOf(name)}$`),
      replacement: join(ROOT, source),
    })),
  },
  // Vite does not look inside workers for dependencies, and would reload the page on meeting them.
  optimizeDeps: { entries: [...PAGES, 'workers/engine.ts'] },
  build: { outDir: 'dist-demo', rolldownOptions: { input: PAGES.map((page) => join(ROOT, page)) } },
});
