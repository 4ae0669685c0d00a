// Each case does one thing that a user or a script does, and returns what came of it as plain data.
// test/fixtures/write-release.ts stores what release 0.1 returns; the tests compare what this code returns.
import { readdirSync, statSync } from "node:fs";
import { AUTO_FLAGS, AUTO_PREPARE, choicesOf, hashOfSamples, RECORDING } from "./hosts.ts";

const DERIVATIVES = "sub-01/eeg";

async function cleanByCommand({ command, written }, flags, out = "out.fif") {
  const fit = await command(`clean ${RECORDING} ${flags} --out ${out} --json --threads 1`);
  return { ...choicesOf(fit), ...(await written(out)) };
}

async function cleanByLibrary({ library, path, written }, pipeline, options) {
  const fit = await library.decompose(await library.open(path(RECORDING), { pipeline, threads: 1 }));
  const cleaned = await library.clean(fit, options);
  await library.write(cleaned, path("out.fif"));
  const { fingerprint } = fit;
  return { fingerprint, rejected: cleaned.rejected, read: await hashOfSamples(cleaned), ...(await written("out.fif")) };
}

async function exportFromWindow({ path, written }, { call, job, row }) {
  await job("job.export", { path: path("out.fif"), options: {} });
  const { fingerprint } = await call("view.decomposition");
  return { fingerprint, ...(await row()), ...(await written("out.fif")) };
}

function cleanInWindow(hosts, review) {
  return hosts.inWindow(async (window) => {
    await window.call("workspace.open", { path: hosts.path(RECORDING) });
    await window.edit(({ prepare }) => Object.assign(prepare, AUTO_PREPARE));
    await window.job("job.decompose");
    if (review) await window.edit((pipeline) => Object.assign(pipeline.review, review));
    return exportFromWindow(hosts, window);
  });
}

function cleanInQueue({ inWindow, path, written }, change) {
  return inWindow(async ({ call, edit, row }) => {
    await call("workspace.open", { path: path(RECORDING) });
    await edit((pipeline) => {
      Object.assign(pipeline.prepare, AUTO_PREPARE);
      change?.(pipeline);
    });
    const delivery = { folder: path("out"), extension: ".fif", trials: false, report: false };
    await call("queue.add", { ids: [1], fit: true, delivery });
    const result = await row();
    const { fingerprint } = await call("view.decomposition");
    return { fingerprint, ...result, ...(await written(`out/${readdirSync(path("out"))[0]}`)) };
  });
}

/** The name of the cleaned data among a study's derivatives. */
function derivative({ path }, study, extension) {
  const folder = `${study}/${DERIVATIVES}`;
  return `${folder}/${readdirSync(path(folder)).find((name) => name.endsWith(`_eeg${extension}`))}`;
}

async function cleanByBids(hosts, flags) {
  const { recordings } = await hosts.command(`bids bids out participant ${flags} --json --threads 1`);
  const [{ work, rejected }] = recordings;
  return { work, rejected, ...(await hosts.written(derivative(hosts, "out", ".vhdr"))) };
}

/** Fits, the `auto` rules, and components that the user names. */
export const CHOSEN = {
  "--reject 1,4": (hosts) => cleanByCommand(hosts, `${AUTO_FLAGS} --reject 1,4`),
  "--reject none, after every step of preparation": (hosts) =>
    cleanByCommand(
      hosts,
      `${AUTO_FLAGS} --reject none --crop 1:39 --highpass 0.5 --lowpass 55 --notch auto --resample 120 --reference average --interpolate`,
    ),
  "--keep 2,3, with no automatic marks": async (hosts) => {
    const { fingerprint, samples, badChannels } = await cleanByCommand(hosts, "--method sobi --keep 2,3");
    return { fingerprint, samples, badChannels };
  },
  "--reject 1, on trials": (hosts) => cleanByCommand(hosts, `${AUTO_FLAGS} --event tone --reject 1`, "out-epo.fif"),
  "the library's reject": (hosts) => cleanByLibrary(hosts, { prepare: AUTO_PREPARE }, { reject: [1, 4] }),
  "components rejected by hand in the window": (hosts) =>
    cleanInWindow(hosts, { automatic: false, decisions: [1, 4].map((component) => ({ component, rejected: true })) }),
  "the queue, with automatic rejection off": (hosts) =>
    cleanInQueue(hosts, ({ prepare, review }) => {
      prepare.reference = "average";
      review.automatic = false;
    }),
  "BIDS with --reject none": (hosts) => cleanByBids(hosts, `${AUTO_FLAGS} --reference average --reject none`),
};

async function replay({ command, written }, source) {
  await command(`project verify ${source}`);
  await command(`project replay ${source} --out out.fif --threads 1`);
  return written("out.fif");
}

/** Work that the release stored, all of which relies on its automatic bad channels, spans and rejections. */
export const STORED = {
  "a project is sound and replays": (hosts) => replay(hosts, "study.unweave"),
  "an archive is sound and replays": (hosts) => replay(hosts, "study.zip"),
  "a project opens in the window with its fit in date, and exports": (hosts) =>
    hosts.inWindow(async (window) => {
      await window.call("workspace.open", { path: hosts.path("study.unweave") });
      return exportFromWindow(hosts, window);
    }),
  "a saved pipeline, on the command line": (hosts) => cleanByCommand(hosts, "--pipeline pipeline.json"),
  "a saved pipeline, in the library": (hosts) => cleanByLibrary(hosts, hosts.path("pipeline.json")),
  "a finished BIDS study is neither fitted nor exported again": async (hosts) => {
    const data = derivative(hosts, "derivatives", ".edf");
    const modified = () => statSync(hosts.path(data)).mtimeMs;
    const before = modified();
    const outcomes = [];
    for (const level of [`participant ${AUTO_FLAGS} --format edf`, "group"]) {
      const { recordings } = await hosts.command(`bids bids derivatives ${level} --json --threads 1`);
      outcomes.push(recordings.map(({ work, rejected }) => ({ work, rejected })));
    }
    return { outcomes, isUntouched: modified() === before, ...(await hosts.written(data)) };
  },
};

/** What the release offers for marking in the window. Unlike the `auto` rules, this may improve. */
export const SUGGESTED = {
  "the window's suggested channels and spans": ({ inWindow, path }) =>
    inWindow(async ({ call }) => {
      await call("workspace.open", { path: path(RECORDING) });
      const { channels, spans } = await call("view.suggestions");
      return {
        channels: channels.map(({ channel, kind }) => [channel, kind]),
        spans: spans.map(({ onset, duration }) => [onset, duration]),
      };
    }),
};

/** Cleanings in which nobody names a component. `asked` is put into the options or the review, and `flags` say the same. */
function automaticCases(flags, asked) {
  return {
    "the command line": (hosts) => cleanByCommand(hosts, flags),
    "the library": (hosts) => cleanByLibrary(hosts, { prepare: AUTO_PREPARE }, asked),
    "the window": (hosts) => cleanInWindow(hosts, asked),
    "the queue": (hosts) => cleanInQueue(hosts, ({ review }) => Object.assign(review, asked)),
    BIDS: (hosts) => cleanByBids(hosts, flags),
  };
}

/** What the release removes by default: the suggested components, whole. */
export const UNASKED = automaticCases(AUTO_FLAGS);

/** The same cases as they are asked for today. */
export const WHOLE = automaticCases(`${AUTO_FLAGS} --removal whole`, { removal: "whole" });
