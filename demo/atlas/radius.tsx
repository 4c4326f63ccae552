import { formatDistance } from 'pocketgraph';

export const KILOMETRES = [25, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000];

export function RadiusSlider({ km, onChange }: { km: number; onChange: (km: number) => void }) {
  const distance = formatDistance(km * 1000);
  return (
    <span className="slider">
      <input
        type="range"
        aria-label="Radius"
        aria-valuetext={distance}
        max={KILOMETRES.length - 1}
        value={KILOMETRES.indexOf(km)}
        onChange={({ target }) => onChange(KILOMETRES[target.valueAsNumber])}
      />
      <span className="figure">{distance}</span>
    </span>
  );
}
