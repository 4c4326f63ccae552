// How a query ran: the indexes that would help it, the planner's operators, and every read.

import type { Explanation } from '../../src/index.js';
import { formatCount, formatTime } from '../format.js';
import { Table } from '../widgets/table.js';

export function Plan({ explanation: { plan, steps, suggestions } }: { explanation: Explanation }) {
  return (
    <div className="scroll plan" tabIndex={0}>
      {suggestions.map(({ message }, i) => (
        <p key={i} className="advice">
          {message}
        </p>
      ))}
      {plan.length > 0 && <Operators plan={plan} />}
      <Steps steps={steps} />
    </div>
  );
}

function Operators({ plan }: Pick<Explanation, 'plan'>) {
  return (
    <Table label="Plan" headings={['Operator', 'On', 'Index', 'Expected', 'Rows']}>
      {plan.map(({ path, operator, on, index, estimatedRows, rows }, i) => (
        <tr key={i}>
          <td>
            {operator} <span className="muted">{path}</span>
          </td>
          <td>{on}</td>
          <td>{index && <span className="tag">{index}</span>}</td>
          <td className="figure">{estimatedRows === undefined ? '–' : formatCount(estimatedRows)}</td>
          <td className="figure">{formatCount(rows)}</td>
        </tr>
      ))}
    </Table>
  );
}

function Steps({ steps }: Pick<Explanation, 'steps'>) {
  const slowest = Math.max(...steps.map(({ ms }) => ms));
  return (
    <Table label="Steps" headings={['Step', 'Action', 'Index', 'Nodes', 'Blocks', 'Time']}>
      {steps.map(({ path, action, index, uidsIn, uidsOut, blocks, blocksLoaded, ms }, i) => (
        <tr key={i}>
          <td>{path}</td>
          <td>{action}</td>
          <td>{index && <span className="tag">{index}</span>}</td>
          <td className="figure">{[uidsIn ?? [], uidsOut].flat().map(formatCount).join(' → ')}</td>
          <td className="figure">{blocksLoaded > 0 ? `${blocks} (${blocksLoaded} read)` : blocks}</td>
          <td className="figure">
            <progress aria-hidden value={ms} max={slowest || 1} /> {formatTime(ms)}
          </td>
        </tr>
      ))}
    </Table>
  );
}
