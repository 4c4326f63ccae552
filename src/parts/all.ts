import type { Part } from '../base/parts.js';
import * as parts from './index.js';

export const ALL_PARTS: readonly Part[] = Object.values(parts);
