// The licences of the libraries that are bundled into the package.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { WORKER_FILE } from './bundle.mjs';

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** The worker holds every bundled library, so its source map in `dist` names them all. */
export function thirdPartyNotices(dist) {
  const worker = join(dist, WORKER_FILE);
  const { sources } = JSON.parse(readFileSync(`${worker}.map`, 'utf8'));
  const folders = new Set(sources.flatMap((source) => PACKAGE_FOLDER.exec(source)?.[0] ?? []));
  const notices = [...folders]
    .map((folder) => noticeOf(join(dirname(worker), folder)))
    .toSorted((a, b) => (a < b ? -1 : 1));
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
