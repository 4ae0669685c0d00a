// Imported before all else, which would fail in obscure ways. Unlike the command, a library cannot change its Node.
const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 22 || (major === 22 && minor < 12)) {
  throw new Error(
    `Unweave's library needs Node 22.12 or later, and this is ${process.versions.node}. ` +
      "Install a newer Node, or run your script with node_modules/.bin/node, which comes with Unweave.",
  );
}
