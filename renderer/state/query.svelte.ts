import { untrack } from "svelte";
import { ApiError } from "./api.ts";
import { app } from "./app.svelte.ts";
import { sourceChoices } from "../../common/model/dependencies.ts";

export interface Query<T> {
  /** The last answer, which stays while the next is on its way, but never outlives its recording. */
  readonly value: T | undefined;
  readonly error: string | undefined;
  readonly isLoading: boolean;
}

function recordingKey(): string | undefined {
  return app.workspace ? `${app.workspace.project.path} ${app.current.id} ${app.filesRead}` : undefined;
}

/**
 * Asks the host again whenever the reading of the file or the value of `depends` changes, but not while that is undefined. One request is
 * under way at a time, and only the latest waits, so that holding a key down builds no queue.
 */
export function query<T>(depends: () => unknown, ask: () => Promise<T>): Query<T> {
  const source = $derived(recordingKey());
  const key = $derived.by(() => {
    const value = source && depends();
    return value === undefined ? undefined : source + JSON.stringify([sourceChoices(app.pipeline), value]);
  });
  let answer = $state.raw<{ source?: string; key?: string; value?: T; error?: string }>({});
  let isAsking = false;
  let wanted: { source?: string; key?: string } = {};

  async function catchUp(): Promise<void> {
    isAsking = true;
    while (wanted.key !== undefined && wanted.key !== answer.key) {
      const asked = wanted;
      try {
        answer = { ...asked, value: await ask() };
      } catch (error) {
        const isStale = asked.key !== wanted.key || (error instanceof ApiError && error.code === "cancelled");
        if (!isStale) answer = { ...asked, error: (error as Error).message };
      }
    }
    isAsking = false;
  }

  $effect(() => {
    wanted = { source, key };
    if (!isAsking) void untrack(catchUp);
    return () => (wanted = {});
  });

  const isCurrent = $derived(key !== undefined && answer.source === source);
  const value = $derived(isCurrent ? answer.value : undefined);
  return {
    get value() {
      return value;
    },
    get error() {
      return isCurrent ? answer.error : undefined;
    },
    get isLoading() {
      return key !== undefined && key !== answer.key;
    },
  };
}
