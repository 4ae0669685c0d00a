import { randomBytes, timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Reply } from "../../../common/api/routes.ts";
import { CONTENT_SECURITY_POLICY } from "../../../common/api/desktop.ts";
import { InputError, UsageError } from "../../../common/errors.ts";
import { toWire } from "../../../common/api/wire.ts";
import type { Api } from "../../api/dispatch.ts";
import { toFailure } from "../../engine/failure.ts";
import { STYLE_SOURCE } from "../../report/page/page.ts";
import { readPageFile } from "../static-files.ts";
import { receiveDrop } from "./drop.ts";

const MOST_REQUEST_BYTES = 32 * 2 ** 20;
/** A report is printed from a frame, which inherits the page's policy. */
const POLICY = CONTENT_SECURITY_POLICY.replace("style-src 'self'", `$& ${STYLE_SOURCE}`);

export interface Server {
  /** With the token, which is the first part of every path. */
  url: string;
  close(): Promise<void>;
}

function send(response: ServerResponse, status: number, type: string, body: Uint8Array | string): void {
  response.writeHead(status, {
    "Content-Type": type,
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
  });
  response.end(body);
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((size += chunk.length) <= MOST_REQUEST_BYTES) chunks.push(chunk);
  }
  if (size > MOST_REQUEST_BYTES) throw new UsageError(`A request may have at most ${MOST_REQUEST_BYTES} bytes.`);
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new UsageError("The request is not JSON.");
  }
}

/** Why a request is refused. Other pages in the browser, and other users of the machine, can reach the port. */
function refusal({ headers, socket }: IncomingMessage, given: string, token: string): string | undefined {
  const hosts = ["127.0.0.1", "localhost"].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(headers.host ?? ""))
    return "This server answers only under 127.0.0.1 or localhost, on its own port.";
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
    return "This server answers only its own page.";
  const [a, b] = [Buffer.from(given), Buffer.from(token)];
  return a.length === b.length && timingSafeEqual(a, b)
    ? undefined
    : "Use the whole address that Unweave printed when it started.";
}

/** Serves the page and the API on the loopback address. Port 0 takes a free one. */
export async function startServer(api: Api, pageFolder: string, port: number): Promise<Server> {
  const token = randomBytes(24).toString("base64url");

  async function reply(request: IncomingMessage, path: string, query: URLSearchParams): Promise<Reply> {
    try {
      if (path === "/drop") return { value: await receiveDrop(api.home, query, request) };
      return await api.dispatch(path.replace(/^\/api\//, ""), await readJson(request));
    } catch (error) {
      return { failure: toFailure(error) };
    }
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, given = "", path = "", query = ""] = /^\/([^/?]*)([^?]*)\??(.*)$/.exec(request.url ?? "") ?? [];
    const refused = refusal(request, given, token);
    if (refused) return send(response, 403, "text/plain", `${refused}\n`);
    if (path === "") return void response.writeHead(307, { Location: `/${token}/` }).end();
    if (request.method === "POST")
      return send(
        response,
        200,
        "application/octet-stream",
        toWire(await reply(request, path, new URLSearchParams(query))),
      );
    const file = request.method === "GET" ? await readPageFile(pageFolder, path) : undefined;
    return file ? send(response, 200, file.type, file.bytes) : send(response, 404, "text/plain", "Not found.\n");
  }

  // A dropped recording of many gigabytes may take any time to arrive.
  const server = createServer(
    { requestTimeout: 0 },
    (request, response) => void handle(request, response).catch(() => response.destroy()),
  );
  await new Promise<void>((resolve, reject) => {
    server.once("error", ({ code }: NodeJS.ErrnoException) =>
      reject(
        new InputError(
          `Port ${port} ${code === "EADDRINUSE" ? "is in use" : `cannot be opened (${code})`}. Choose another with --port.`,
        ),
      ),
    );
    server.listen(port, "127.0.0.1", resolve);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
