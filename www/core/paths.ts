// The page knows files only by name, where an analysis file may give a path.

export function baseName(path = ""): string {
  return path.split(/[/\\]/).at(-1) ?? path;
}
