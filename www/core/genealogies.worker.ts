// The Worker that holds a sample of genealogies, and answers questions of it.

import { expose } from "comlink";
import init, {
  checkSize,
  fileKind,
  GenealogiesHandle,
  genealogyExample,
  type Inquiry,
  type Question,
  type SourceSpec,
} from "#core";

const files = new Map<string, Uint8Array>();
let genealogies: GenealogiesHandle | undefined;

const kinds = () => new Map([...files].map(([name, bytes]) => [name, fileKind(name, bytes)]));

const api = {
  async load(module: WebAssembly.Module) {
    await init({ module_or_path: module });
  },

  /** Gives what each file that it has is for. */
  async add(added: File[]) {
    for (const file of added) {
      checkSize(file.name, file.size);
      files.set(file.name, new Uint8Array(await file.arrayBuffer()));
    }
    return kinds();
  },

  example(question: Question) {
    files.clear();
    return { ...genealogyExample(question, files), kinds: kinds() };
  },

  draw(spec: SourceSpec) {
    genealogies?.free();
    genealogies = undefined;
    genealogies = new GenealogiesHandle(spec, files);
    return genealogies.note();
  },

  ask: (inquiry: Inquiry) => genealogies?.ask(inquiry, files),
};

export type GenealogiesApi = typeof api;

expose(api);
