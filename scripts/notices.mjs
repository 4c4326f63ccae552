// The licences of the libraries that are bundled into the package.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

export function thirdPartyNotices(chunks) {
  const modules = chunks.flatMap((chunk) => Object.entries(chunk.modules ?? {}));
  const used = modules.filter(([id, { renderedLength }]) => renderedLength > 0 && !id.startsWith('\0'));
  const folders = new Set(used.flatMap(([id]) => PACKAGE_FOLDER.exec(id)?.[0] ?? []));
  const notices = [...folders].map(noticeOf).toSorted((a, b) => (a < b ? -1 : 1));
  return ['# Third-party notices', 'pocketgraph includes these libraries.', ...notices].join('\n\n') + '\n';
}

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  const texts = files.map((file) => `\`\`\`\`text\n${readFileSync(join(folder, file), 'utf8').trim()}\n\`\`\`\``);
  const credit = `Licence: ${license}.${author ? ` Author: ${author.name ?? author}.` : ''}`;
  return [`## ${name} ${version}`, credit, ...texts].join('\n\n');
}
