let frame: HTMLIFrameElement | undefined;

/** Opens the browser's print dialog on a report. The frame stays until the next one, since some browsers print from it later. */
export async function printInBrowser(html: string): Promise<void> {
  frame?.remove();
  const own = (frame = document.createElement("iframe"));
  // Without "allow-scripts", nothing can run in it.
  own.sandbox.add("allow-same-origin", "allow-modals");
  Object.assign(own, { title: "Report for printing", srcdoc: html, tabIndex: -1, ariaHidden: "true" });
  own.style.cssText = "position: fixed; top: 0; width: 0; height: 0; border: 0";
  await new Promise((resolve) => document.body.appendChild(own).addEventListener("load", resolve));
  own.contentWindow!.print();
}
