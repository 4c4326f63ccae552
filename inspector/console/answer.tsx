import { useMemo, useState } from 'react';
import { formatTime, plural, toJson } from '../format.js';
import type { SchemaAnswer } from '../storage/use-catalogue.js';
import { Choice } from '../widgets/choice.js';
import { GraphPicture } from '../widgets/graph-picture.js';
import { JsonViewer } from './editor.js';
import { Plan } from './plan.js';
import { graphOf, graphOfSchema, MAX_NODES, tablesOf } from './shapes.js';
import type { Outcome } from './statement.js';

const SHAPES = ['JSON', 'Table', 'Graph'] as const;
const MAX_ROWS = 500;

/** `onStop` is given while a statement runs. */
export function Answer({ outcome, onStop }: { outcome: Outcome | undefined; onStop: (() => void) | undefined }) {
  const [shape, setShape] = useState<(typeof SHAPES)[number]>('JSON');
  const body = useMemo(() => {
    if (!outcome)
      return <p className="empty">Run a query, a mutation or a schema change, and its answer shows here.</p>;
    if (outcome.data === undefined) return null;
    if (shape === 'JSON') return <JsonViewer text={toJson(outcome.data, 2)} />;
    return shape === 'Table' ? <Tables data={outcome.data} /> : <Picture key={outcome.ms} outcome={outcome} />;
  }, [outcome, shape]);

  return (
    <section className="pane" aria-label="Answer" aria-busy={onStop !== undefined}>
      <div className="toolbar">
        <Choice label="Show the answer as" options={SHAPES} value={shape} onChange={setShape} />
        {outcome?.ms !== undefined && <span className="time">{formatTime(outcome.ms)}</span>}
        {onStop && (
          <button className="end late" onClick={onStop}>
            Stop
          </button>
        )}
      </div>
      <p className="summary" role="status">
        {!onStop && outcome?.summary}
      </p>
      {outcome?.warnings?.map((warning) => (
        <p key={warning} role="alert">
          {warning}
        </p>
      ))}
      {outcome?.explanation && <Plan explanation={outcome.explanation} />}
      {body}
    </section>
  );
}

function Tables({ data }: { data: unknown }) {
  return (
    <div className="scroll" tabIndex={0}>
      {tablesOf(data).map(({ name, columns, rows }) => (
        <table key={name}>
          <caption>
            {name} · {plural(rows.length, 'row')}
            {rows.length > MAX_ROWS && `, of which the first ${MAX_ROWS} are shown`}
          </caption>
          <thead>
            <tr>
              {columns.map((column) => (
                <th key={column}>{column}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, MAX_ROWS).map((row, i) => (
              <tr key={i}>
                {columns.map((column) => (
                  <td key={column}>{row.get(column)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      ))}
    </div>
  );
}

function Picture({ outcome: { data, isSchema } }: { outcome: Outcome }) {
  const graph = isSchema ? graphOfSchema(data as SchemaAnswer) : graphOf(data);
  if (graph.nodes.length === 0) return <p className="empty">There are no nodes in this answer.</p>;
  return (
    <>
      {graph.nodes.length >= MAX_NODES && <p className="muted">Only the first {MAX_NODES} nodes are drawn.</p>}
      <GraphPicture graph={graph} />
    </>
  );
}
