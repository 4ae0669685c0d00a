import type { Reply } from "./routes.ts";
import type { Exported } from "../model/export-options.ts";

export interface DialogRequest {
  mode: "open" | "folder" | "save";
  title: string;
  /** With the dot. */
  extensions: string[];
  /** The folder to start in, or for saving the suggested file. */
  suggestion?: string;
}

export const PAPERS = ["A4", "Letter"] as const;
export type Paper = (typeof PAPERS)[number];

export type Command = "open" | "openFolder" | "saveAs" | "close" | "undo" | "redo" | "help";

/** What the desktop shell adds to the page, as `window.desktop`. `File` is the page's own type. */
export interface Desktop<File> {
  call(route: string, request: unknown): Promise<Reply>;
  /** Null if the user cancels. */
  choosePath(request: DialogRequest): Promise<string | null>;
  /** Prints a report to a PDF file. */
  savePdf(request: { html: string; paper: Paper; path: string; force: boolean }): Promise<Reply<Exported>>;
  pathOfFile(file: File): string;
  /** Menu commands, and paths that the system asks to open. Those that came earlier are delivered at once. */
  listen(listener: (message: ShellMessage) => void): void;
}

export type ShellMessage = { command: Command } | { open: string };

export const CHANNELS = {
  call: "unweave:call",
  choosePath: "unweave:choose-path",
  savePdf: "unweave:save-pdf",
  listen: "unweave:listen",
  message: "unweave:message",
} as const;

/** No script but our own, and no connection but to our own host. */
export const CONTENT_SECURITY_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; img-src 'self' data:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
