// A text box for a number, written as scientists write them: 7.9e-4.

import { useId, useState } from "preact/hooks";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Undefined for no text, NaN for text that is not a number. A comma is refused: 1,000 has two readings. */
export function parseNumber(text: string): number | undefined {
  const trimmed = text.trim().replaceAll("−", "-");
  if (trimmed === "") return undefined;
  return NUMBER.test(trimmed) && Number.isFinite(Number(trimmed)) ? Number(trimmed) : Number.NaN;
}

/** All the digits, with an exponent where that is easier to read. */
export function writeNumber(value: number): string {
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e16) ? value.toExponential() : String(value);
}

/** Three significant digits, for showing a default. */
export function roundNumber(value: number): string {
  return writeNumber(Number.isInteger(value) ? value : Number(value.toPrecision(3)));
}

interface Props {
  value: number | undefined;
  onChange: (value: number | undefined) => void;
  id?: string;
  label?: string;
  placeholder?: string;
  required?: boolean;
  disabled?: boolean;
  /** Takes only 0, 1, 2, … */
  whole?: boolean;
}

export function NumberInput({ value, onChange, id, label, placeholder, required, disabled, whole }: Props) {
  const errorId = useId();
  const [typed, setTyped] = useState("");
  const read = (text: string) => {
    const number = parseNumber(text);
    if (number === undefined) return required ? Number.NaN : undefined;
    return whole && !(Number.isSafeInteger(number) && number >= 0) ? Number.NaN : number;
  };
  const isBad = Number.isNaN(value);
  // The user's own spelling stays for as long as it means the value.
  const text = Object.is(read(typed), value) ? typed : value === undefined || isBad ? "" : writeNumber(value);
  return (
    <span class="number">
      <input
        type="text"
        id={id}
        value={text}
        placeholder={placeholder}
        disabled={disabled}
        autocomplete="off"
        spellcheck={false}
        aria-label={label}
        aria-invalid={isBad}
        aria-describedby={isBad ? errorId : undefined}
        onInput={({ currentTarget }) => {
          setTyped(currentTarget.value);
          onChange(read(currentTarget.value));
        }}
      />
      {isBad && (
        <small class="invalid" id={errorId}>
          {whole ? "Type a whole number." : "Type a number, like 2.5e-4."}
        </small>
      )}
    </span>
  );
}

interface ListProps {
  id: string;
  values: number[] | undefined;
  onChange: (values: number[] | undefined) => void;
}

/** Numbers apart by spaces, each of which may end in a comma or a semicolon. */
export function NumbersInput({ id, values, onChange }: ListProps) {
  const [typed, setTyped] = useState("");
  const read = (text: string) => {
    const numbers = text.split(/[,;]?(?:\s+|$)/).flatMap((word) => parseNumber(word) ?? []);
    return numbers.length > 0 ? numbers : undefined;
  };
  const isBad = values?.some(Number.isNaN) ?? false;
  return (
    <span class="number">
      <input
        type="text"
        id={id}
        value={String(read(typed)) === String(values) ? typed : (values ?? []).map(writeNumber).join(" ")}
        placeholder="none"
        autocomplete="off"
        aria-invalid={isBad}
        onInput={({ currentTarget }) => {
          setTyped(currentTarget.value);
          onChange(read(currentTarget.value));
        }}
      />
      {isBad && <small class="invalid">Type numbers with spaces between them.</small>}
    </span>
  );
}
