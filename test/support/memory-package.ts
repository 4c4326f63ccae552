// Stands for `pocketgraph` in the manual's examples, which Node can run only on memory storage.

import { open as openInline } from '../../src/inline.js';

export * from '../../src/inline.js';

export const open: typeof openInline = (options) => openInline({ ...options, storage: 'memory' });
