import { serve } from '../src/core/worker.js';
import { ALL_PARTS } from '../src/parts/all.js';

serve({ parts: ALL_PARTS });
