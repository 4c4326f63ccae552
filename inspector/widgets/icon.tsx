const circle = (x: number, y: number, r: number) =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const PATHS = {
  search: `${circle(10.5, 10.5, 6.5)}M15.5 15.5 21 21`,
  nearby: `M12 21.5s7-6.2 7-11.5a7 7 0 0 0-14 0c0 5.3 7 11.5 7 11.5z${circle(12, 10, 2.4)}`,
  graph: `${circle(5.5, 12, 2.6)}${circle(18, 5.5, 2.6)}${circle(18, 18.5, 2.6)}M8 10.7l7.6-4M8 13.3l7.6 4`,
  similar: 'M4 9c3-4 5-1 8 0s5 3 8-1M4 16c3-4 5-1 8 0s5 3 8-1',
  combine: `${circle(9, 12, 6.2)}${circle(15, 12, 6.2)}`,
  console: 'M5 7l5 5-5 5M13 18h7',
  data: 'M5 6c0-4 14-4 14 0s-14 4-14 0v12c0 4 14 4 14 0V6M5 12c0 4 14 4 14 0',
  theme: 'M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z',
  plus: 'M12 5v14M5 12h14',
  minus: 'M5 12h14',
  up: 'M6 15l6-6 6 6',
  down: 'M6 9l6 6 6-6',
  close: 'M6 6l12 12M18 6 6 18',
  upload: 'M12 16V4M7 9l5-5 5 5M4 16v4h16v-4',
  download: 'M12 4v12M7 11l5 5 5-5M4 16v4h16v-4',
};

export function Icon({ name }: { name: keyof typeof PATHS }) {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden>
      <path d={PATHS[name]} />
    </svg>
  );
}
