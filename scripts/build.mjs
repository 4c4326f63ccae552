// Builds the package into dist/.

import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle, WORKER_FILE } from './bundle.mjs';
import { writeDeclarations } from './declarations.mjs';
import { thirdPartyNotices } from './notices.mjs';
import { ROOT } from './shell.mjs';

const dist = join(ROOT, 'dist');
rmSync(dist, { recursive: true, force: true });
await bundle(dist);
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.md'), thirdPartyNotices(dist));
writeDeclarations(join(dist, 'types'));
writeFileSync(join(dist, WORKER_FILE.replace(/\.js$/, '.d.ts')), 'export {};\n');
