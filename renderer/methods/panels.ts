import type { Component as SvelteComponent } from "svelte";
import type { Component, Decomposition } from "../../common/model/decomposition.ts";
import type { RecordingView } from "../../common/api/views.ts";

export interface FitPanelProps {
  recording: RecordingView;
  decomposition: Decomposition;
}

export interface ComponentPanelProps extends FitPanelProps {
  component: Component;
}

/** A method's own displays. */
export interface Panels {
  /** In the Separate step, below the summary of the fit. */
  fit?: SvelteComponent<FitPanelProps>;
  /** In the Review step, beside the selected component. */
  component?: SvelteComponent<ComponentPanelProps>;
}

/** Each folder here is named for a `kind` of details, and may hold a FitPanel.svelte and a ComponentPanel.svelte. */
const modules = import.meta.glob<never>("./*/*Panel.svelte", { eager: true, import: "default" });

export function panelsOf({ details }: Decomposition): Panels | undefined {
  return (
    details && {
      fit: modules[`./${details.kind}/FitPanel.svelte`],
      component: modules[`./${details.kind}/ComponentPanel.svelte`],
    }
  );
}
