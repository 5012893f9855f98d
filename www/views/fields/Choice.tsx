// A drop-down list of values of any type, whose first entry may leave the choice to the core.

export type Options<T> = readonly (readonly [value: T, label: string])[];

/** Takes a label for every word, so a word added in Rust fails the type check until it is offered. */
export function words<Word extends string>(labels: Record<Word, string>): Options<Word> {
  return Object.entries(labels) as [Word, string][];
}

interface Props<T> {
  options: Options<T>;
  value: T | undefined;
  onChange: (value: T | undefined) => void;
  id?: string;
  label?: string;
  disabled?: boolean;
  /** The text of the entry that sets nothing; without it there is no such entry. */
  unset?: string;
}

const keyOf = (value: unknown) => (typeof value === "string" ? value : (JSON.stringify(value) ?? ""));

function labelOf<T>(options: Options<T>, value: T): string {
  return options.find(([option]) => keyOf(option) === keyOf(value))?.[1] ?? keyOf(value);
}

export function defaultLabel<T>(options: Options<T>, fallback: T | undefined): string {
  return fallback === undefined ? "Default" : `${labelOf(options, fallback)} (default)`;
}

export function Choice<T>({ options, value, onChange, id, label, disabled, unset }: Props<T>) {
  // An analysis file may hold a value that the list does not offer.
  const isListed = value === undefined || options.some(([option]) => keyOf(option) === keyOf(value));
  const shown: Options<T> = isListed ? options : [...options, [value, keyOf(value)]];
  return (
    <select
      id={id}
      aria-label={label}
      disabled={disabled}
      value={keyOf(value)}
      onChange={({ currentTarget }) => onChange(shown.find(([option]) => keyOf(option) === currentTarget.value)?.[0])}
    >
      {unset !== undefined && <option value="">{unset}</option>}
      {shown.map(([option, text]) => (
        <option key={keyOf(option)} value={keyOf(option)}>
          {text}
        </option>
      ))}
    </select>
  );
}
