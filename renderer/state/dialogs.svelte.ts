import type { DialogRequest } from "../../common/api/desktop.ts";
import type { TextOptions } from "../../common/model/text-options.ts";
import { ApiError, desktop } from "./api.ts";
import { app } from "./app.svelte.ts";

/** A dialog that is open, and the function that closes it with the user's answer. */
type Pending<Question, Answer> = { question: Question; answer(answer: Answer): void } | undefined;

class Dialogs {
  path = $state.raw<Pending<DialogRequest, string | null>>();
  replace = $state.raw<Pending<string, boolean>>();
  text = $state.raw<Pending<string, TextOptions | null>>();
  showsKeys = $state(false);
}

export const dialogs = new Dialogs();

function ask<Question, Answer>(
  question: Question,
  show: (pending: Pending<Question, Answer>) => void,
): Promise<Answer> {
  return new Promise((resolve) =>
    show({
      question,
      answer(answer) {
        show(undefined);
        resolve(answer);
      },
    }),
  );
}

export function choosePath(request: DialogRequest): Promise<string | null> {
  return desktop?.choosePath(request) ?? ask(request, (pending) => (dialogs.path = pending));
}

export function askAboutText(path: string): Promise<TextOptions | null> {
  return ask(path, (pending) => (dialogs.text = pending));
}

/** Lets the user choose a file, and gives it to `use`. */
export async function withChosenFile(
  title: string,
  extensions: string[],
  use: (path: string) => Promise<unknown>,
): Promise<void> {
  const path = await choosePath({ mode: "open", title, extensions });
  if (path) await app.attempt(() => use(path));
}

/** Asks for a name, by default beside the recording, and writes; what exists is replaced only if the user agrees. */
export async function saveChosenFile(
  title: string,
  suffix: string,
  write: (path: string, force: boolean) => Promise<unknown>,
  suggestion = app.current.path.replace(/(\.[^./\\]+)?(\.gz)?$/, "") + suffix,
): Promise<void> {
  const extension = suffix.slice(suffix.lastIndexOf("."));
  const chosen = await choosePath({ mode: "save", title, extensions: [extension], suggestion });
  if (!chosen) return;
  const path = chosen.toLowerCase().endsWith(extension) ? chosen : chosen + extension;
  await app.attempt(async () => {
    try {
      await write(path, false);
    } catch (error) {
      if (!(error instanceof ApiError && error.code === "exists")) throw error;
      const existing = error.message.replace(/ exists already\..*/s, "");
      // The system's dialog has asked about the name that was typed, but not about its companions.
      const isAgreed =
        (desktop && existing === chosen) ||
        (await ask<string, boolean>(existing, (pending) => (dialogs.replace = pending)));
      if (isAgreed) await write(path, true);
    }
  });
}
