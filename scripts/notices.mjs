// The licences of the libraries that are bundled into the package.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { INSPECTOR_FILE, WORKER_FILE } from './bundle.mjs';

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Between them, the worker and the inspector hold every bundled library, so their source maps in `dist` name them all. */
export function thirdPartyNotices(dist, files = [WORKER_FILE, INSPECTOR_FILE]) {
  const folders = files.flatMap((file) => {
    const { sources } = JSON.parse(readFileSync(join(dist, `${file}.map`), 'utf8'));
    return sources
      .flatMap((source) => PACKAGE_FOLDER.exec(source)?.[0] ?? [])
      .map((folder) => join(dist, dirname(file), folder));
  });
  const notices = [...new Set(folders)].map(noticeOf).toSorted((a, b) => (a < b ? -1 : 1));
  return (
    ['# Third-party notices', 'The self-contained files of pocketgraph include these libraries.', ...notices].join(
      '\n\n',
    ) + '\n'
  );
}

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  const texts = files.map((file) => `\`\`\`\`text\n${readFileSync(join(folder, file), 'utf8').trim()}\n\`\`\`\``);
  const credit = `Licence: ${license}.${author ? ` Author: ${author.name ?? author}.` : ''}`;
  return [`## ${name} ${version}`, credit, ...texts].join('\n\n');
}
