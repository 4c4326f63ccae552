import { serve } from '../src/client/bridge/host.js';
import { engineWith } from '../src/engine/engine.js';
import { ALL_PARTS } from '../src/parts/all.js';

// The DOM's types take `self` for a window. A worker's scope sends and receives as a Worker does.
serve(engineWith(ALL_PARTS), self as unknown as Worker);
