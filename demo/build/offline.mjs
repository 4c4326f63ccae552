import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A Vite plugin that adds a service worker, which keeps every built file for use offline but those in `except`. */
export function offline({ except }) {
  return {
    name: 'offline',
    enforce: 'post',
    generateBundle(_, bundle) {
      const { publicDir } = this.environment.config;
      const contents = new Map([
        ...Object.values(bundle).map((file) => [file.fileName, file.code ?? file.source]),
        ...readdirSync(publicDir).map((name) => [name, readFileSync(join(publicDir, name))]),
      ]);
      const names = [...contents.keys()].filter((name) => !except.includes(name)).sort();
      const cache = names.reduce((hash, name) => hash.update(contents.get(name)), createHash('sha256')).digest('hex');
      const files = names.map((name) => (name === 'index.html' ? './' : name));
      const worker = readFileSync(new URL('service-worker.js', import.meta.url), 'utf8');
      const source = `const CACHE = '${cache}';\nconst FILES = ${JSON.stringify(files)};\n\n${worker}`;
      this.emitFile({ type: 'asset', fileName: 'service-worker.js', source });
    },
  };
}
