import { formatDistance } from 'pocketgraph';

const KILOMETRES = [25, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000];

export function RadiusSlider({ meters, onChange }: { meters: number; onChange: (meters: number) => void }) {
  return (
    <span className="slider">
      <input
        type="range"
        aria-label="Radius"
        aria-valuetext={formatDistance(meters)}
        max={KILOMETRES.length - 1}
        value={KILOMETRES.indexOf(meters / 1000)}
        onChange={({ target }) => onChange(KILOMETRES[target.valueAsNumber] * 1000)}
      />
      <span className="figure">{formatDistance(meters)}</span>
    </span>
  );
}
