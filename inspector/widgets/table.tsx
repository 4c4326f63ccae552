import type { ReactNode } from 'react';

interface Props {
  label: string;
  headings: readonly string[];
  /** The rows. */
  children: ReactNode;
}

export function Table({ label, headings, children }: Props) {
  return (
    <table aria-label={label}>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}
