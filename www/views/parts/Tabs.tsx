// A row of tabs over one panel. The arrow keys move along it.

import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

interface Props<Tab extends string> {
  label: string;
  tabs: readonly Tab[];
  chosen: Tab;
  onChange: (tab: Tab) => void;
  children: ComponentChildren;
}

export function Tabs<Tab extends string>({ label, tabs, chosen, onChange, children }: Props<Tab>) {
  const id = useId();
  const at = tabs.indexOf(chosen);
  const onKeyDown = (event: KeyboardEvent) => {
    const moves: Record<string, number> = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 };
    const next = tabs.at((moves[event.key] ?? Number.NaN) % tabs.length);
    if (!(event.key in moves) || next === undefined) return;
    event.preventDefault();
    onChange(next);
    document.getElementById(`${id}-${tabs.indexOf(next)}`)?.focus();
  };
  return (
    <>
      <div class="tabs" role="tablist" aria-label={label}>
        {tabs.map((tab, index) => (
          <button
            key={tab}
            id={`${id}-${index}`}
            type="button"
            role="tab"
            aria-selected={tab === chosen}
            aria-controls={id}
            tabIndex={tab === chosen ? 0 : -1}
            onClick={() => onChange(tab)}
            onKeyDown={onKeyDown}
          >
            {tab}
          </button>
        ))}
      </div>
      <div id={id} class="column" role="tabpanel" aria-labelledby={`${id}-${at}`}>
        {children}
      </div>
    </>
  );
}
