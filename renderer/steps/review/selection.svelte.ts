import { app } from "../../state/app.svelte.ts";

/** The components that an action applies to. The one that the panels show is `app.view.component`, and is always among them. */
export class Selection {
  #marked = $state.raw<number[]>([]);
  #anchor: number | undefined;
  readonly #shown: () => number[];
  /** Where the shown component last stood in the list, for going on after a decision has filtered it out. */
  #place = 0;

  constructor(shown: () => number[]) {
    this.#shown = shown;
  }

  /** Never one that the filter hides, but for the one in the panels. */
  get ids(): number[] {
    const { component } = app.view;
    const visible = this.#marked.filter((id) => this.#shown().includes(id));
    return visible.includes(component) ? visible : [component];
  }

  choose(id: number, { shiftKey = false, ctrlKey = false, metaKey = false }: Partial<MouseEvent> = {}): void {
    const [shown, before] = [this.#shown(), this.ids];
    if (shiftKey) {
      const anchor = before.length > 1 && this.#anchor !== undefined ? this.#anchor : app.view.component;
      const ends = [shown.includes(anchor) ? anchor : id, id].map((end) => shown.indexOf(end));
      this.#marked = shown.slice(Math.min(...ends), Math.max(...ends) + 1);
      this.#anchor = anchor;
    } else {
      const others = ctrlKey || metaKey ? before.filter((other) => other !== id) : [];
      this.#marked = others.length && before.includes(id) ? others : [...others, id];
      this.#anchor = id = this.#marked.at(-1)!;
    }
    app.view.component = id;
    this.#place = shown.indexOf(id);
  }

  move(by: -1 | 1, shiftKey: boolean): void {
    const shown = this.#shown();
    const place = shown.indexOf(app.view.component);
    const next =
      shown[place >= 0 ? place + by : Math.min(shown.length - 1, Math.max(0, this.#place + Math.min(0, by)))];
    if (next !== undefined) this.choose(next, { shiftKey });
  }

  chooseAll(): void {
    const shown = this.#shown();
    if (shown.length && !shown.includes(app.view.component)) this.choose(shown[0]);
    this.#marked = shown;
  }

  /** Back to the one in the panels. */
  reset(): void {
    this.#marked = [];
    this.#place = 0;
  }
}
