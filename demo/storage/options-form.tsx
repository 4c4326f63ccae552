import type { ImportOptions } from 'pocketgraph';
import { createContext, use } from 'react';

/** The options of the next import only, since they would silently misread a later file. */
export const NextImport = createContext<[ImportOptions, (options: ImportOptions) => void]>([{}, () => {}]);

const DELIMITERS = { Comma: ',', Semicolon: ';', Tab: '\t', Bar: '|' };

/** The fields have the names by which an import's errors and warnings advise them. */
export function OptionsForm() {
  const [options, setOptions] = use(NextImport);
  const change = (changes: ImportOptions) => setOptions({ ...options, ...changes });
  return (
    <details className="card options">
      <summary>Options for the next import</summary>
      <div className="form">
        <label>
          <code>headerLine</code>
          <input
            type="number"
            min={1}
            placeholder="Detected"
            value={options.headerLine ?? ''}
            onChange={({ target }) => change({ headerLine: target.value ? target.valueAsNumber : undefined })}
          />
        </label>
        <label>
          <code>delimiter</code>
          <select
            value={options.delimiter ?? ''}
            onChange={({ target }) => change({ delimiter: target.value || undefined })}
          >
            <option value="">Detected</option>
            {Object.entries(DELIMITERS).map(([name, delimiter]) => (
              <option key={name} value={delimiter}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <label>
          <code>key</code>
          <input
            placeholder="None"
            value={options.key ?? ''}
            onChange={({ target }) => change({ key: target.value || undefined })}
          />
        </label>
        <p className="muted">With the name of a column as the key, importing a row again updates its node.</p>
      </div>
    </details>
  );
}
