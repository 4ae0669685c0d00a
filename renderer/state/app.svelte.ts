import type { Catalogue } from "../../common/api/catalogue.ts";
import type { MethodInfo } from "../../common/model/methods.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import { type Settings, settingsSchema, type View, viewSchema, type Workspace } from "../../common/api/workspace.ts";
import { ApiError, call } from "./api.ts";

/** The window's copy of the project. The host holds the truth: a change shows once it has been saved there. */
class App {
  catalogue = $state.raw<Catalogue>();
  settings = $state.raw<Settings>(settingsSchema.parse({}));
  workspace = $state.raw<Workspace | null>(null);
  view = $state<View>(viewSchema.parse({}));
  error = $state<string>();
  /** What is being waited for, where the wait blocks the window. */
  busy = $state<string>();
  unsaved = $state(0);
  /** Goes up when the recording's files may be other ones, so that all is asked for again. */
  filesRead = $state(0);
  #queue: Promise<unknown> = Promise.resolve();
  #viewsSent: Promise<unknown> = Promise.resolve();
  #last: Workspace["current"] | undefined;

  /** Only for use while a recording is open. While the steps are taken down, it is the one that was. */
  get current(): Workspace["current"] {
    return (this.#last = this.workspace?.current ?? this.#last)!;
  }

  get pipeline(): Pipeline {
    return this.current.pipeline;
  }

  method(id: string): MethodInfo | undefined {
    return this.catalogue?.methods.find((method) => method.id === id);
  }

  async start(): Promise<void> {
    const [catalogue, settings, workspace] = await Promise.all([
      call("app.catalogue"),
      call("app.settings"),
      call("workspace.get"),
    ]);
    this.settings = settings;
    this.#adopt(workspace);
    this.catalogue = catalogue;
  }

  #adopt(workspace: Workspace | null): void {
    const place = (of: Workspace | null): string => `${of?.project.path} ${of?.current.id}`;
    if (workspace && place(workspace) !== place(this.workspace)) this.view = workspace.current.view;
    this.workspace = workspace;
  }

  /** Shows what goes wrong in `work`, and says whether it succeeded. */
  async attempt(work: () => Promise<unknown>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      if (!(error instanceof ApiError && error.code === "cancelled")) this.error = (error as Error).message;
      return false;
    }
  }

  /** Runs requests that change the project one after another, so that each builds on the last. */
  change(request: () => Promise<Workspace | null>): Promise<void> {
    this.unsaved++;
    const done = this.#queue.then(request).then((workspace) => {
      this.error = undefined;
      this.#adopt(workspace);
    });
    this.#queue = done.catch(() => {}).finally(() => this.unsaved--);
    return done;
  }

  /** Fetches what the host has changed of its own accord. An error that is being shown stays. */
  async catchUp(): Promise<void> {
    const done = this.#queue.then(async () => this.#adopt(await call("workspace.get")));
    await (this.#queue = done.catch(() => {}));
  }

  /** As `change`, for a request that leaves the shown recording. */
  leave(request: () => Promise<Workspace | null>): Promise<void> {
    return this.change(() => this.#sendView("workspace.saveView").then(request));
  }

  /** Resolves once all changes that were asked for have been saved or refused. */
  settled(): Promise<unknown> {
    return this.#queue;
  }

  /** One step of undo. A change that the host refuses leaves the pipeline as it was. */
  edit(description: string, mutate: (pipeline: Pipeline) => unknown): Promise<boolean> {
    return this.attempt(() =>
      this.change(async () => {
        const pipeline = structuredClone(this.pipeline);
        mutate(pipeline);
        if (JSON.stringify(pipeline) === JSON.stringify(this.pipeline)) return this.workspace;
        return call("pipeline.edit", { recordingId: this.current.id, pipeline, description });
      }),
    );
  }

  step(direction: "undo" | "redo"): void {
    if (this.workspace) void this.attempt(() => this.change(() => call(`pipeline.${direction}`)));
  }

  /** Views go one after another, so that the last one stays. Losing the place is no reason to trouble the user. */
  #sendView(route: "workspace.saveView" | "workspace.noteView"): Promise<unknown> {
    const send = (): unknown => this.workspace && call(route, { recordingId: this.current.id, view: this.view });
    return (this.#viewsSent = this.#viewsSent.then(send).catch(() => {}));
  }

  noteView(): void {
    void this.#sendView("workspace.noteView");
  }

  saveSettings(changes: Partial<Settings>): void {
    this.settings = { ...this.settings, ...changes };
    void this.attempt(() => call("app.saveSettings", this.settings));
  }
}

export const app = new App();
