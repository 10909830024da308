import { Button } from './button.tsx';

interface ChoicesProps<T> {
  label: string;
  options: readonly T[];
  isChosen: (option: T) => boolean;
  onToggle: (option: T) => void;
  nameOf?: (option: T) => string;
}

/** A row of toggle buttons. */
export function Choices<T extends string>({ label, options, isChosen, onToggle, nameOf }: ChoicesProps<T>) {
  return (
    <fieldset aria-label={label} className="flex min-w-0 flex-wrap gap-px rounded-md border bg-surface p-px">
      {options.map((option) => (
        <Button
          key={option}
          small
          variant="quiet"
          aria-pressed={isChosen(option)}
          onClick={() => onToggle(option)}
        >
          {nameOf?.(option) ?? option}
        </Button>
      ))}
    </fieldset>
  );
}

export const toggled = <T,>(list: readonly T[], item: T): T[] =>
  list.includes(item) ? list.filter((each) => each !== item) : [...list, item];
