/** Runs the action for a plain key, unless the key belongs to a dialog or to the control that has the focus. */
export function handleKeys(event: KeyboardEvent, actions: Record<string, (() => unknown) | undefined>): void {
  const target = event.target as Element;
  if (
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    event.defaultPrevented ||
    document.querySelector("dialog[open]")
  )
    return;
  if (target.matches("select, textarea, input:not([type=checkbox])")) return;
  const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

export function isTyping(): boolean {
  return document.activeElement?.matches("textarea, input:not([type=checkbox], [type=radio], [type=range])") ?? false;
}
