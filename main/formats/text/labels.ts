/** Events on the same row share a cell. A lone label is written as it is. */
export function joinLabels(labels: string[]): string {
  return labels.length === 1 ? labels[0] : labels.map((label) => label.replace(/[\\|]/g, "\\$&")).join("|");
}

export function splitLabels(cell: string, count: number): string[] {
  if (count === 1) return [cell];
  return Array.from(`${cell}|`.matchAll(/((?:\\.|[^\\|])*)\|/gsy), ([, label]) => label.replace(/\\(.)/gs, "$1"));
}
