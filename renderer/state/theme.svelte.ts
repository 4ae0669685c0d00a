import { MediaQuery } from "svelte/reactivity";
import { app } from "./app.svelte.ts";

// Blue, orange and the series are told apart under all common kinds of colour blindness (after Okabe and Ito).
const LIGHT = {
  page: "#f4f6f8",
  panel: "#ffffff",
  text: "#1b2530",
  muted: "#5a6674",
  line: "#dfe4ea",
  edge: "#b9c2cc",
  hover: "#eef1f5",
  accent: "#0a66a8",
  chosen: "#dcebf7",
  reject: "#b34700",
  warning: "#fff4dc",
  trace: "#1f3347",
  before: "#b4bcc6",
  event: "#00795a",
  series: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a7a7a"],
};
const DARK: typeof LIGHT = {
  page: "#14181d",
  panel: "#1c2229",
  text: "#e4e9ee",
  muted: "#9aa7b5",
  line: "#2e3741",
  edge: "#4a5663",
  hover: "#262e37",
  accent: "#62b3ef",
  chosen: "#203a50",
  reject: "#ffa05c",
  warning: "#3a2f17",
  trace: "#c9d6e3",
  before: "#596573",
  event: "#4fd0a8",
  series: ["#56b4e9", "#ff9147", "#2fc79b", "#e69ac4", "#f0e442", "#8fa8ff", "#b0b0b0"],
};

export type Palette = typeof LIGHT;

const prefersDark = new MediaQuery("(prefers-color-scheme: dark)");

function isDark(): boolean {
  return app.settings.theme === "system" ? prefersDark.current : app.settings.theme === "dark";
}

/** Reactive: a canvas that draws with it is drawn again when the theme changes. */
export function palette(): Palette {
  return isDark() ? DARK : LIGHT;
}

export function seriesColour(index: number): string {
  const { series } = palette();
  return series[index % series.length];
}

export function applyTheme(): void {
  const { style } = document.documentElement;
  for (const [name, colour] of Object.entries(palette())) style.setProperty(`--${name}`, String(colour));
  style.colorScheme = isDark() ? "dark" : "light";
}
