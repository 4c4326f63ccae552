interface Props {
  label: string;
  options: readonly string[];
  onPick: (option: string) => void;
}

/** Things to try, a button for each. */
export function Chips({ label, options, onPick }: Props) {
  return (
    <div className="chips" role="group" aria-label={label}>
      {options.map((option) => (
        <button key={option} onClick={() => onPick(option)}>
          {option}
        </button>
      ))}
    </div>
  );
}
