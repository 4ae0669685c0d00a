<script lang="ts">
  import { app } from "../state/app.svelte.ts";
  import Field from "./Field.svelte";

  interface Props {
    label: string;
    value: number | null | undefined;
    unit?: string;
    /** The shown number is the value times this. */
    factor?: number;
    /** What an empty box means. Without it, a number is required. */
    placeholder?: string;
    help?: string;
    onchange: (value: number | null) => unknown;
  }
  const { label, value, unit = "", factor = 1, placeholder, help, onchange }: Props = $props();

  const tidy = (number: number): number => Number(number.toPrecision(12));

  function read(text: string): unknown {
    // A comma is a decimal mark, unless it may just as well set off thousands.
    const number = /^[1-9]\d{0,2},\d{3}$/.test(text) ? NaN : Number(text.replace(",", ".").replace("−", "-") || NaN);
    if (Number.isFinite(number)) return onchange(tidy(number / factor));
    if (text === "" && placeholder !== undefined) return onchange(null);
    return (app.error = `${label} must be a number, such as 1.5 or 1000.`);
  }
</script>

<Field
  {label}
  {unit}
  {placeholder}
  {help}
  width={78}
  value={value === null || value === undefined ? "" : String(tidy(value * factor))}
  onchange={read}
/>
