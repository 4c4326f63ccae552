import { GraphError } from '../../base/errors.js';
import type { ExportOptions } from '../../contract/import-export.js';

type OptionName = Exclude<keyof ExportOptions, 'format' | 'onLoss'>;

/** Refuses an option that the format has no use for, since ignoring it could export more than was meant. */
export function checkExportOptions(options: ExportOptions, accepted: readonly OptionName[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (name === 'format' || name === 'onLoss' || value === undefined) continue;
    if (!accepted.some((known) => known === name))
      throw badExportOption(name, `is not one of ${options.format}'s: ${accepted.join(', ')}`);
    if (typeof value !== 'string' || !value) throw badExportOption(name, 'must be some text');
  }
}

export function badExportOption(name: string, problem: string): GraphError {
  return new GraphError('invalid-argument', `The export option ${name} ${problem}.`);
}
