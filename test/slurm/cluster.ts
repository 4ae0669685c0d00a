// A real Slurm of one node, with a key, ports and state of its own, that listens on loopback alone.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { hostname, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";

export async function until(what, check, seconds = 100) {
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; await pause(100)) if (check()) return;
  throw new Error(`Waited ${seconds} s for ${what}.`);
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

function configuration(folder, [controllerPort, nodePort]) {
  const [host, user] = [hostname().split(".")[0], userInfo().username];
  return `ClusterName=unweave
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${user}
SlurmdUser=${user}
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
PlugStackConfig=${folder}/plugstack.conf
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
KillWait=10
NodeName=node NodeHostname=${host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=short Nodes=node State=UP
`;
}

/** Runs `work` with the cluster up, and then stops its jobs and its daemons, whatever has happened. */
export async function withCluster(folder, work) {
  mkdirSync(folder);
  for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
  const file = (name) => join(folder, name);
  writeFileSync(file("munge.key"), randomBytes(128), { mode: 0o600 });
  writeFileSync(file("slurm.conf"), configuration(folder, await freePorts(2)));
  // What this process has inherited of another cluster must not reach this one.
  const inherited = Object.entries(process.env).filter(([name]) => !/^S(LURM|BATCH|QUEUE|CANCEL|INFO)_/.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    SLURM_CONF: file("slurm.conf"),
    PATH: `${process.env.PATH}:/usr/sbin`,
  };
  const ask = (command, ...args) => execFileSync(command, args, { env, encoding: "utf8", stdio: "pipe" }).trim();
  const answer = (...words) => {
    try {
      return ask(...words);
    } catch {
      return undefined;
    }
  };
  const daemons = [];
  const hasEnded = ({ child }) => child.exitCode !== null || child.signalCode !== null;
  async function start(name, args, isReady) {
    const log = openSync(file(`${name}.log`), "w");
    const daemon = { name, child: spawn(name, args, { env, stdio: ["ignore", log, log], detached: true }) };
    await once(daemon.child, "spawn");
    daemons.push(daemon);
    await until(name, () => hasEnded(daemon) || isReady(), 30);
    if (hasEnded(daemon)) throw new Error(`${name} has ended:\n${readFileSync(file(`${name}.log`), "utf8")}`);
  }
  const isIdle = () => answer("squeue", "--noheader") === "";
  let stopping;
  const stop = () =>
    (stopping ??= (async () => {
      if (daemons.length === 3 && answer("scancel", "--partition=short") !== undefined)
        await until("the jobs to end", isIdle, 20).catch(console.error);
      for (const daemon of daemons.toReversed()) {
        daemon.child.kill("SIGTERM");
        await until(`${daemon.name} to end`, () => hasEnded(daemon), 10).catch(() => daemon.child.kill("SIGKILL"));
      }
    })());
  const interrupt = () => stop().then(() => process.exit(1));
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    const files = ["socket", "key-file", "pid-file", "seed-file"].map(
      (name) => `--${name}=${file(`munge.${name.split("-")[0]}`)}`,
    );
    await start("munged", ["--foreground", ...files], () => answer("munge", "-n", "-S", file("munge.socket")));
    await start("slurmctld", ["-D"], () => answer("scontrol", "ping")?.includes("UP"));
    await start("slurmd", ["-D", "-N", "node"], () => answer("sinfo", "--noheader", "--format=%t") === "idle");
    const addresses = ask("ss", "--no-header", "--listening", "--tcp", "--udp", "--numeric", "--processes")
      .split("\n")
      .filter((line) => daemons.some(({ child }) => line.includes(`pid=${child.pid},`)))
      .map((line) => line.split(/\s+/)[4]);
    if (addresses.length < 2 || !addresses.every((address) => address.startsWith("127.0.0.1:")))
      throw new Error(`Slurm should listen on loopback alone, but listens on: ${addresses.join(", ")}`);
    return await work({ env, ask, isIdle, addresses });
  } finally {
    await stop();
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}
