import { join } from "node:path";
import { root } from "../pkg-config/shell.ts";

/** The benchmark's analyses, their data and the scripts that run BEAST. */
export const SHARED = join(root, "..", "shared");
