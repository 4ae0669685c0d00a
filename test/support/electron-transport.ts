import { types } from "node:util";
import { Deserializer, Serializer } from "node:v8";

/**
 * Copies as Electron's IPC does. V8's bare serializer refuses functions, proxies and shared memory, of which
 * `structuredClone` and `v8.serialize` would let the last through.
 */
export function acrossProcesses(value) {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  const deserializer = new Deserializer(serializer.releaseBuffer());
  deserializer.readHeader();
  return deserializer.readValue();
}

/** Copies as the context bridge does: functions and promises are proxied, and errors keep only their message. */
export function acrossBridge(value) {
  if (types.isProxy(value)) return acrossProcesses(value);
  if (typeof value === "function") return (...args) => acrossBridge(value(...args.map(acrossBridge)));
  if (value instanceof Promise) return value.then(acrossBridge, ({ message }) => Promise.reject(new Error(message)));
  if (value instanceof File) return value;
  if (Array.isArray(value)) return value.map(acrossBridge);
  if (value?.constructor === Object)
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, acrossBridge(inner)]));
  return acrossProcesses(value);
}
