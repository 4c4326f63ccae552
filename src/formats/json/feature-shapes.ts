import { hasCode, messageOf } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { excerpt } from '../../base/wording.js';
import type { ImportWarnings } from '../../bulk/warnings.js';
import { checkedGeometry, mendGeometry } from './mend-geometry.js';
import { JsonObject, ParsedGeometry } from './parser.js';
import { plainGeometry, stringify } from './values.js';

/** A warning names up to this many features. More would mean that the whole file has one fault. */
const MAX_NAMED = 1000;

/** The features that share a fate, and what was wrong with the first. */
interface Faults {
  readonly names: string[];
  count: number;
  reason?: string;
}

/** Checks the shapes of GeoJSON features. One bad shape must not cost the whole file, so it is mended or left out. */
export class FeatureShapes {
  private count = 0;
  private readonly faults: Record<'mended' | 'left out', Faults> = {
    mended: { names: [], count: 0 },
    'left out': { names: [], count: 0 },
  };

  constructor(
    /** The member that holds the shape of a flattened feature. */
    private readonly geo: string,
    private readonly task: Task,
  ) {}

  /** Replaces each shape of a flattened feature with a valid one, or removes it. */
  async check(feature: JsonObject): Promise<void> {
    this.count++;
    const holders = [feature];
    for (const holder of holders) {
      const members = holder.get('geometries');
      if (Array.isArray(members)) for (const member of members) if (member instanceof JsonObject) holders.push(member);
      const shape = holder.get(this.geo);
      if (!(shape instanceof JsonObject)) continue;
      const given = plainGeometry(shape);
      const geometry = await this.task.runCoroutine(checkedGeometry(given)).catch(async (error: unknown) => {
        if (!hasCode(error, 'invalid-value')) throw error;
        const mended = await this.task.runCoroutine(mendGeometry(given));
        this.note(this.faults[mended ? 'mended' : 'left out'], feature, error);
        return mended;
      });
      if (geometry) holder.set(this.geo, new ParsedGeometry(shape.line, geometry));
      else holder.delete(this.geo);
    }
  }

  report(warnings: ImportWarnings): void {
    for (const [fate, { names, count, reason }] of Object.entries(this.faults)) {
      const listed = names.join(', ') + (count > names.length ? ' and others' : '');
      warnings.count(
        fate,
        `A shape that is not valid is ${fate} in ${listed}. In the first: ${reason}`,
        'shape',
        count,
      );
    }
  }

  private note(faults: Faults, feature: JsonObject, error: unknown): void {
    faults.reason ??= messageOf(error).replace(/^Invalid geometry: |(?<=\.) (?:Reorder|Repeat) .*/g, '');
    if (++faults.count > MAX_NAMED) return;
    const keys = [...feature.keys()];
    const key = [/^(?:name|title|label)$/i, /name/i, /^id$/i]
      .map((like) => keys.find((name) => like.test(name)))
      .find(Boolean);
    const name = feature.get(key ?? '') ?? '';
    const label = name === '' ? `line ${feature.line}` : excerpt(typeof name === 'string' ? name : stringify(name));
    faults.names.push(`feature ${this.count} (${label})`);
  }
}
