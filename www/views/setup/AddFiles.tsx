// The ways in for files: the pickers, and a drop anywhere on the page.

import { useEffect, useState } from "preact/hooks";
import { addSources } from "../../state/entry.ts";
import { chooseFolder, dropped } from "../../state/folders.ts";
import { isActive } from "../../state/result.ts";

export function AddFiles({ primary }: { primary: boolean }) {
  return (
    <div class="pickers">
      <FilePicker primary={primary} />
      <button
        type="button"
        class="link"
        disabled={isActive.value}
        onClick={() => chooseFolder((folder) => void addSources([folder]))}
      >
        Add a folder
      </button>
    </div>
  );
}

function FilePicker({ primary }: { primary: boolean }) {
  return (
    <label class={primary ? "button picker primary" : "button picker"}>
      Add files
      <input
        type="file"
        multiple
        disabled={isActive.value}
        onChange={({ currentTarget }) => {
          const chosen = [...(currentTarget.files ?? [])];
          // Otherwise choosing a file again, after mending it, would count as no change.
          currentTarget.value = "";
          if (chosen.length > 0) void addSources(chosen);
        }}
      />
    </label>
  );
}

export function DropTarget() {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const onDrag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // Left to itself the browser would open the file in place of the page.
      event.preventDefault();
      setOver(event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null));
      if (event.type === "drop" && !isActive.value) void addSources(dropped(event.dataTransfer));
    };
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      window.addEventListener(type, onDrag, { signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
  if (!isOver) return null;
  return <div class="drop-target">{isActive.value ? "Stop the run before adding files" : "Drop to add"}</div>;
}
