import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { fromWire } from "../../../common/api/wire.ts";
import { createApi } from "../../../main/api/dispatch.ts";
import { startServer } from "../../../main/hosts/browser/server.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function serve() {
  const folder = scratchFolder();
  mkdirSync(join(folder, "page"));
  writeFileSync(join(folder, "page", "index.html"), "the page");
  writeFileSync(join(folder, "secret.html"), "not the page");
  const api = createApi({ home: join(folder, "home"), threads: 1 });
  const server = await startServer(api, join(folder, "page"), 0);
  onTestFinished(() => server.close().then(api.close));
  const { hostname, port, pathname: base, origin } = new URL(server.url);
  const send = (path, { body, headers } = {}) =>
    new Promise((resolve, reject) => {
      const sent = request(
        { hostname, port, path, headers, method: body === undefined ? "GET" : "POST" },
        async (response) =>
          resolve({
            status: response.statusCode,
            headers: response.headers,
            body: Buffer.concat(await response.toArray()),
          }),
      );
      sent.on("error", reject).end(body);
    });
  return { api, send, hostname, port, base, origin };
}

test("the page and the API answer on loopback under the token, which is new at each start", async () => {
  const { send, hostname, base, origin } = await serve();
  expect(hostname).toBe("127.0.0.1");
  expect(base).not.toBe((await serve()).base);
  const page = await send(base);
  expect([page.status, String(page.body)]).toEqual([200, "the page"]);
  expect(page.headers["content-security-policy"]).toMatch(/default-src 'none'/);
  expect(fromWire((await send(`${base}api/workspace.get`, { body: "{}", headers: { origin } })).body)).toEqual({
    value: null,
  });
});

test("a request without the token, or with a foreign Host or Origin, is refused", async () => {
  const { send, base, port } = await serve();
  const wrong = `/${"A".repeat(base.length - 2)}/`;
  const tries = [
    ["/"],
    [wrong],
    [base.slice(0, 9)],
    [base, { host: `example.invalid:${port}` }],
    [base, { host: "127.0.0.1:1" }],
    [base, { origin: "http://example.invalid" }],
    [base, { origin: "null" }],
    [base, { origin: "http://127.0.0.1:1" }],
  ];
  for (const [path, headers] of tries) {
    expect((await send(path, { headers })).status).toBe(403);
    expect((await send(`${path}api/workspace.get`, { headers, body: "{}" })).status).toBe(403);
  }
});

test("no path leads out of the page's folder or the folder of drops", async () => {
  const { send, base, api } = await serve();
  for (const path of ["../secret.html", "..%2Fsecret.html", "%"]) expect((await send(base + path)).status).toBe(404);
  const drop = async (query) =>
    fromWire((await send(`${base}drop?${new URLSearchParams(query)}`, { body: "bytes" })).body);
  for (const query of [
    { drop: "..", path: "a" },
    { drop: "d", path: "../../a" },
    { drop: "d", path: "..\\a" },
  ]) {
    expect((await drop(query)).failure.code).toBe("usage");
  }
  const { value } = await drop({ drop: "d", path: "x.ds/a b.meg4" });
  expect([value, readFileSync(value, "utf8")]).toEqual([join(api.home, "dropped", "d", "x.ds", "a b.meg4"), "bytes"]);
});

test("a request that is no JSON, and a port that is taken, get a clear message", async () => {
  const { send, base, api, port } = await serve();
  expect(fromWire((await send(`${base}api/workspace.get`, { body: "{" })).body).failure.message).toMatch(/not JSON/);
  await expect(startServer(api, ".", Number(port))).rejects.toThrow(/is in use. Choose another with --port/);
});
