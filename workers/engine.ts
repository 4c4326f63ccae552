import { serve } from '../src/client/bridge/host.js';
import { deleteEngine, openEngine } from '../src/engine/engine.js';

// The DOM's types take `self` for a window. A worker's scope sends and receives as a Worker does.
serve({ openEngine, deleteEngine }, self as unknown as Worker);
