import { protocol, type Session, session } from "electron";
import { CONTENT_SECURITY_POLICY } from "../../../common/api/desktop.ts";
import { pageFolder, readPageFile } from "../static-files.ts";

export const SCHEME = "unweave";
const HOST = "app";
export const PAGE_URL = `${SCHEME}://${HOST}/`;

/** The `origin` of a URL of our scheme is "null" in Node, so its parts are compared. */
export function isOwnUrl(text: string | undefined): boolean {
  const url = URL.parse(text ?? "");
  return url?.protocol === `${SCHEME}:` && url.host === HOST;
}

/** Must be called before the app is ready. */
export function registerScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
}

/** Denies every permission, and every request but for data URLs and those that `allows` names. */
export function shutOff(own: Session, allows: (url: string) => boolean): void {
  own.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  own.setPermissionCheckHandler(() => false);
  // The spellchecker would download a dictionary for each of its languages.
  own.setSpellCheckerEnabled(false);
  own.setSpellCheckerLanguages([]);
  own.webRequest.onBeforeRequest(({ url }, answer) => answer({ cancel: !allows(url) && !url.startsWith("data:") }));
}

/** Serves the page, and nothing else. */
export function prepareSession(): void {
  protocol.handle(SCHEME, async ({ url }) => {
    const file = isOwnUrl(url) ? await readPageFile(pageFolder(), new URL(url).pathname) : undefined;
    if (!file) return new Response("Not found.", { status: 404 });
    return new Response(file.bytes, {
      headers: { "Content-Type": file.type, "Content-Security-Policy": CONTENT_SECURITY_POLICY },
    });
  });
  shutOff(session.defaultSession, isOwnUrl);
}
