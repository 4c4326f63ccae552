import { serve } from '../src/client/bridge/host.js';
import { deleteEngine, openEngine } from '../src/engine/engine.js';

serve({ openEngine, deleteEngine }, self);
