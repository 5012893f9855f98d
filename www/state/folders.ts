// Finds the files in folders that are dropped or chosen.

import type { Folder, Source } from "../core/files.ts";

type ItemWithHandle = { getAsFileSystemHandle?: () => Promise<FileSystemDirectoryHandle> };

/** Must be called during the drop event, after which the browser empties `transfer`. */
export function dropped(transfer: DataTransfer): Promise<Source[]> {
  const sources = [...transfer.items].flatMap((item): (File | Promise<Folder>)[] => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (!entry?.isDirectory) return file ? [file] : [];
    // Chromium cannot list entries in a page opened from disk, but it has handles, which other browsers lack.
    const handle = (item as ItemWithHandle).getAsFileSystemHandle?.();
    return [handle?.then(readHandle) ?? readEntry(entry as FileSystemDirectoryEntry)];
  });
  return Promise.all(sources);
}

async function readHandle(top: FileSystemDirectoryHandle): Promise<Folder> {
  const files = new Map<string, File>();
  const pending: [string, FileSystemDirectoryHandle][] = [["", top]];
  for (const [path, folder] of pending) {
    for await (const handle of folder.values()) {
      if (handle.kind === "directory") pending.push([`${path}${handle.name}/`, handle]);
      else files.set(path + handle.name, await handle.getFile());
    }
  }
  return { name: top.name, files };
}

async function readEntry(top: FileSystemDirectoryEntry): Promise<Folder> {
  const files = new Map<string, File>();
  const pending: FileSystemEntry[] = [top];
  for (const entry of pending) {
    if (entry.isDirectory) {
      const reader = (entry as FileSystemDirectoryEntry).createReader();
      // A reader gives a hundred entries at a time.
      const next = () => new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
      for (let some = await next(); some.length > 0; some = await next()) pending.push(...some);
    } else {
      const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
      files.set(entry.fullPath.slice(top.fullPath.length + 1), file);
    }
  }
  return { name: top.name, files };
}

/** Opens the browser's dialog for a folder. */
export function chooseFolder(onChoice: (folder: Folder) => void): void {
  const input = Object.assign(document.createElement("input"), { type: "file", webkitdirectory: true });
  input.addEventListener("change", () => {
    const chosen = [...(input.files ?? [])];
    const name = chosen[0]?.webkitRelativePath.split("/")[0] ?? "the folder";
    onChoice({ name, files: new Map(chosen.map((file) => [file.webkitRelativePath.slice(name.length + 1), file])) });
  });
  input.click();
}
