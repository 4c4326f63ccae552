import type { CSSProperties, ReactNode } from 'react';

/** A label's colour follows from its name, so it is the same on every device. */
export function colourOf(name: string): CSSProperties {
  const hue = Array.from(name).reduce((sum, letter) => (sum * 118 + letter.charCodeAt(0)) % 360, 0);
  return { color: `light-dark(oklch(0.48 0.14 ${hue}), oklch(0.8 0.11 ${hue}))` };
}

export function LabelChip({ name, children }: { name: string; children?: ReactNode }) {
  return (
    <span className="chip" style={colourOf(name)}>
      {name}
      {children}
    </span>
  );
}
