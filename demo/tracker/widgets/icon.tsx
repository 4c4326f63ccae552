import type { ComponentProps } from 'react';

const circle = (x: number, y: number, r: number) =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const PATHS = {
  all: 'M4 13l2.5-8h11l2.5 8v6H4zM4 13h5l1 2.5h4l1-2.5h5',
  blocked: `${circle(12, 12, 8)}M6.5 6.5l11 11`,
  checklist: 'M4 7l2 2 3-4M4 16l2 2 3-4M13 7h7M13 16h7',
  close: 'M6 6l12 12M18 6 6 18',
  doing: `${circle(12, 12, 8)}M12 8a4 4 0 0 1 0 8zM14 10v4M12.8 9v6`,
  done: `${circle(12, 12, 8)}M8.5 12.3l2.5 2.5 4.5-5.3`,
  file: 'M6 3h8l5 5v13H6zM14 3v5h5',
  fill: 'M13 3 5 14h6l-1 7 8-11h-6z',
  globe: `${circle(12, 12, 8.5)}M3.5 12h17M12 3.5c4.5 4.5 4.5 12.5 0 17c-4.5-4.5-4.5-12.5 0-17`,
  grip: [6, 12, 18].map((y) => circle(9, y, 0.5) + circle(15, y, 0.5)).join(''),
  menu: 'M4 7h16M4 12h16M4 17h16',
  plus: 'M12 5v14M5 12h14',
  project: 'M4 6h6l2 2.5h8V19H4z',
  redo: 'M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3',
  search: `${circle(10.5, 10.5, 6.5)}M15.5 15.5 20 20`,
  todo: circle(12, 12, 8),
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13',
  undo: 'M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3',
  windows: 'M8 8h13v12H8zM16 8V4H3v12h5',
};

type IconName = keyof typeof PATHS;

/** Without a label it is only a decoration. */
export function Icon({ name, label }: { name: IconName; label?: string }) {
  return (
    <svg className={`icon icon-${name}`} viewBox="0 0 24 24" role="img" aria-label={label} aria-hidden={!label}>
      <path d={PATHS[name]} />
    </svg>
  );
}

export function IconButton({ icon, label, ...rest }: { icon: IconName; label: string } & ComponentProps<'button'>) {
  return (
    <button type="button" aria-label={label} title={label} {...rest} className={`square ${rest.className ?? ''}`}>
      <Icon name={icon} />
    </button>
  );
}
