// Replaces `pocketgraph` in the manual's examples, which Node can run only on memory storage.

import { open as openInline } from 'pocketgraph';

export * from 'pocketgraph';

export const open: typeof openInline = (options) => openInline({ ...options, storage: 'memory' });
