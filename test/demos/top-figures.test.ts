import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir, totalmem, userInfo } from "node:os";
import { dirname, join } from "node:path";
import { Clock } from "lwt-ts";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Files } from "../../demos/top/files.js";
import { inspect } from "../../demos/top/inspect.js";
import { addCensus, addCounters, startMachine } from "../../demos/top/model.js";
import { procSource } from "../../demos/top/proc.js";
import { parseMacMemory, parseMacTraffic, parsePs } from "../../demos/top/ps.js";
import { sampler } from "../../demos/top/sampler.js";

const MB = 2 ** 20;
const HOST = {
  "proc/stat": [0, 1, 2, 3].map((core) => `cpu${core} 1 0 1 8 0 0 0 0\n`).join(""),
  "proc/meminfo": Object.entries({
    MemTotal: 8000,
    MemAvailable: 6000,
    Buffers: 100,
    SwapCached: 7,
    Cached: 900,
    SReclaimable: 50,
    SwapTotal: 2000,
    SwapFree: 1500,
  })
    .map(([name, size]) => `${name}:   ${size * 1024} kB\n`)
    .join(""),
  "etc/passwd": "root:x:0:0::/:\nada:x:1000:1000::/:\n",
};

function machine(files: Record<string, string | number>) {
  const root = mkdtempSync(join(tmpdir(), "top-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const write = (more: typeof files) => {
    for (const [path, text] of Object.entries(more)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), `${text}\n`);
    }
  };
  write({ ...HOST, ...files });
  return { root, write, ...procSource(new Files(root)) };
}

function setEnv(name: string, value: string) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe("memory and CPU", () => {
  const V2 = {
    "proc/self/cgroup": "0::/pod/app",
    "proc/self/mountinfo": "9 1 0:2 / /cg rw shared:4 - cgroup2 cgroup2 rw",
  };

  test("without a limit they are the host's, and cache includes the reclaimable slab", async () => {
    const { memory, cpuLimit } = await machine({
      ...V2,
      "cg/pod/memory.max": "max",
      "cg/pod/cpu.max": "max 100000",
    }).counters();
    expect(memory).toEqual({
      total: 8000 * MB,
      used: 2000 * MB,
      cached: 1050 * MB,
      swapTotal: 2000 * MB,
      swapUsed: 500 * MB,
    });
    expect(cpuLimit).toBeUndefined();
  });

  test("cgroup v2: the tightest limit holds, with the usage of the group that has it", async () => {
    const { counters, write } = machine({
      ...V2,
      "cg/pod/app/memory.max": 900 * MB,
      "cg/pod/memory.max": 512 * MB,
      "cg/pod/memory.current": 300 * MB,
      "cg/pod/memory.stat": `file ${110 * MB}\ninactive_file ${60 * MB}\nactive_file ${40 * MB}`,
      "cg/pod/memory.swap.max": 64 * MB,
      "cg/pod/memory.swap.current": MB,
      "cg/pod/app/cpu.max": "150000 100000",
      "cg/pod/app/cpu.stat": "usage_usec 1000000",
    });
    const before = await counters();
    expect(before.memory).toEqual({
      limited: true,
      total: 512 * MB,
      used: 200 * MB,
      cached: 110 * MB,
      swapTotal: 64 * MB,
      swapUsed: MB,
    });
    write({ "cg/pod/app/cpu.stat": "usage_usec 1750000" });
    expect(addCounters(startMachine({ ...before, at: 0 }), { ...(await counters()), at: 1000 }).rates.cpu).toBe(0.5);
  });

  test("a set of cores is a limit too", async () => {
    const { counters } = machine({
      ...V2,
      "cg/pod/app/cpuset.cpus.effective": "0-1,3",
      "cg/pod/app/cpu.stat": "usage_usec 0",
    });
    expect((await counters()).cpuLimit).toEqual({ cores: 3, usedSeconds: 0 });
  });

  test("cgroup v1, with the container's own group mounted", async () => {
    const { memory, cpuLimit } = await machine({
      "proc/self/cgroup": "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n0::/",
      "proc/self/mountinfo":
        "8 1 0:1 /docker/a /m ro - cgroup cgroup rw,memory\n9 1 0:2 /docker/a /c ro - cgroup cgroup rw,cpu,cpuacct",
      "m/memory.limit_in_bytes": 256 * MB,
      "m/memory.memsw.limit_in_bytes": 384 * MB,
      "m/memory.usage_in_bytes": 100 * MB,
      "m/memory.stat": `cache 1\ntotal_cache ${30 * MB}\ntotal_swap ${2 * MB}\ntotal_inactive_file ${30 * MB}`,
      "c/cpu.cfs_quota_us": 50_000,
      "c/cpu.cfs_period_us": 100_000,
      "c/cpuacct.usage": 3e9,
    }).counters();
    expect(memory).toEqual({
      limited: true,
      total: 256 * MB,
      used: 70 * MB,
      cached: 30 * MB,
      swapTotal: 128 * MB,
      swapUsed: 2 * MB,
    });
    expect(cpuLimit).toEqual({ cores: 0.5, usedSeconds: 3 });
  });
});

describe("traffic is counted once", () => {
  const device = { "device/uevent": "" };
  const link = { ifindex: 2, iflink: 17 };
  test.each<[string, Record<string, object>, string[]]>([
    [
      "with a bond, a bridge and guests",
      { eth0: device, eth1: device, bond0: {}, br0: {}, veth1: link, wg0: {} },
      ["eth0", "eth1"],
    ],
    ["with a cloud's fast path", { eth0: device, enP1: { ...device, "master/device/uevent": "" } }, ["eth0"]],
    [
      "in a container with a tunnel and a VLAN",
      { eth0: link, tun0: { ifindex: 3, iflink: 3 }, "eth0.5": { ...link, lower_eth0: "" } },
      ["eth0"],
    ],
    ["in a container that has containers", { eth0: link, docker0: {}, veth1: { ...link, brport: "" } }, ["eth0"]],
    ["without /sys", { tap0: {} }, ["tap0"]],
  ])("%s", async (_title, interfaces, counted) => {
    const names = ["lo", ...Object.keys(interfaces)];
    const size = (name: string) => 10 ** names.indexOf(name);
    const sys = Object.entries(interfaces).flatMap(([name, files]) =>
      Object.entries(files).map(([file, text]) => [`sys/class/net/${name}/${file}`, text]),
    );
    const dev = names.map((name) => ` ${name}: ${size(name)} 0 0 0 0 0 0 0 ${2 * size(name)} 0`).join("\n");
    const received = counted.reduce((sum, name) => sum + size(name), 0);
    expect(await machine({ "proc/net/dev": dev, ...Object.fromEntries(sys) }).counters()).toMatchObject({
      received,
      sent: 2 * received,
    });
  });
});

describe("processes", () => {
  const entry = (uid: number, command: string, ticks = 0) => ({
    "proc/7/stat": `7 (job) S 1 1 1 0 0 0 0 0 0 0 ${ticks} 0 0 0 20 0 1 0 55 0 3 0`,
    "proc/7/status": `Name:\tjob\nUid:\t0\t${uid}\t0\t0`,
    "proc/7/cmdline": command,
  });

  test.each([
    [1000, "ada"],
    [1_234_567, "1234567"],
  ])("the effective user %i is shown as %s", async (uid, user) => {
    expect((await machine(entry(uid, "job\0-v")).census()).processes.get(7)).toMatchObject({ user, command: "job -v" });
  });

  test("a command is read whole, and the kernel's flag tells its threads", async () => {
    const long = "x".repeat(100_000);
    const { census } = machine({
      ...entry(0, long),
      "proc/9/stat": "9 (kswapd0) S 2 0 0 0 -1 2129984 0 0 0 0 0 0 0 0 20 0 1 0 5 0 0 0",
      "proc/9/status": "Uid:\t0\t0\t0\t0",
    });
    expect([...(await census()).processes.values()]).toMatchObject([
      { pid: 7, parent: 1, isKernel: false, command: long },
      { pid: 9, parent: 2, isKernel: true, command: "" },
    ]);
  });

  test("an inspection gives what can be seen, and nothing of a later process with the same pid", () => {
    const { root } = machine({
      ...entry(0, "job"),
      "proc/7/fd/0": "",
      "proc/7/limits": "Max open files            1024   4096   files",
      "proc/7/io": "read_bytes: 2048\nwrite_bytes: 0\ncancelled_write_bytes: 9",
      "proc/7/cgroup": "0::/system.slice/job.service",
    });
    expect(Object.fromEntries(inspect({ pid: 7, started: 55 }, new Files(root)))).toMatchObject({
      Directory: "",
      Cgroup: "/system.slice/job.service",
      Files: "1 open of 1,024",
      Disk: "2.0 KiB read, 0 B written",
    });
    expect(inspect({ pid: 7, started: 54 }, new Files(root))).toEqual([]);
  });

  test("a user and a command are read again only some time after the process has run", async () => {
    const { census, write } = machine(entry(0, "master"));
    using clock = Clock.virtual();
    await census();
    write(entry(1000, "worker", 100));
    expect((await census()).processes.get(7)).toMatchObject({ user: "root", command: "master", cpuSeconds: 1 });
    clock.advance(6000);
    const later = await census();
    expect(later.processes.get(7)).toMatchObject({ user: "ada", command: "worker" });
  });

  test("the file of a process that has ended is closed", async () => {
    const { census, root } = machine({ ...entry(0, "job"), "proc/loadavg": "0 0 0", "proc/uptime": 1 });
    await census();
    await census();
    const open = readdirSync("/proc/self/fd").length;
    rmSync(join(root, "proc/7"), { recursive: true });
    expect([(await census()).processes.size, readdirSync("/proc/self/fd").length]).toEqual([0, open - 1]);
  });

  test("a process's CPU is taken over the last second, however often it is sampled", async () => {
    const first = await machine(entry(0, "job")).census();
    const at = (time: number, cpuSeconds: number) => ({
      ...first,
      at: time,
      processes: new Map([[7, { ...first.processes.get(7)!, cpuSeconds }]]),
    });
    const table = [at(1000, 1), at(1800, 1.25), at(2000, 1.25)].reduce(addCensus, addCensus(at(0, 0), at(500, 0.5)));
    expect(table.rows[0]!.cpu).toBe(0.25);
  });
});

describe("without /proc", () => {
  test("ps and /proc agree about this process", async () => {
    const { name, user, command } = (await sampler("proc")()).census.processes.get(process.pid)!;
    setEnv("LWT_TOP_SOURCE", "ps");
    const { counters, census } = await sampler()();
    expect(user).toBe(userInfo().username);
    expect(census.processes.get(process.pid)).toMatchObject({
      name,
      user,
      threads: 0,
      command: expect.stringContaining(command.slice(0, 20)),
    });
    expect([counters.cores.length, counters.memory.total, counters.trafficUnknown]).toEqual([
      cpus().length,
      totalmem(),
      true,
    ]);
    expect(census.processes.get(1)!.user).toBe(
      execFileSync("ps", ["-o", "user=", "-p", "1"], { encoding: "utf8" }).trim(),
    );
  });

  test("an unknown source, a missing ps and a strange line are named", async () => {
    setEnv("LWT_TOP_SOURCE", "sysctl");
    expect(() => sampler()).toThrow('LWT_TOP_SOURCE must be proc or ps, not "sysctl"');
    setEnv("PATH", machine({}).root);
    await expect(Promise.resolve(sampler("ps")())).rejects.toThrow(/cannot list processes with ps: .*ENOENT/);
    expect(() => parsePs("1 what")).toThrow('cannot read this line from ps: "1 what"');
  });

  test("the lines of macOS and of Linux are read", () => {
    const mac = "  412     1    -2 Ss+    2048 1563:04.25 Tue Mar  3 08:00:01 2026     Web Content     \n";
    const linux = "      9       2     0 I     0 1-02:03:04 Tue Mar 10 08:00:01 2026 kworker/0:1\n";
    expect(parsePs(mac + linux)).toMatchObject([
      { pid: 412, uid: -2, state: "S", residentBytes: 2 * MB, cpuSeconds: 93_784.25, name: "Web Content" },
      { pid: 9, cpuSeconds: 93_784, name: "kworker/0:1", started: Date.UTC(2026, 2, 10, 8, 0, 1) },
    ]);
  });

  test("macOS's memory and traffic are read", () => {
    const vmStat = `Mach Virtual Memory Statistics: (page size of 16384 bytes)
Pages wired down:   64.\nPages purgeable:   64.\nFile-backed pages:   128.\nAnonymous pages:   640.\nPages occupied by compressor:   64.`;
    const swap = "vm.swapusage: total = 1024.00M  used = 1.50M  free = 1022.50M  (encrypted)";
    expect(parseMacMemory(99, vmStat, swap)).toEqual({
      total: 99,
      used: 11 * MB,
      cached: 3 * MB,
      swapTotal: 1024 * MB,
      swapUsed: 1.5 * MB,
    });
    const netstat = `lo0   16384 <Link#1>                    5 0 900 5 0 900 0
en0   1500  <Link#4>  02:00:00:00:00:01 7 0 300 6 0 200 0
en0   1500  192.0.2   192.0.2.4         7 - 300 6 - 200 -
utun0 1380  <Link#9>                    1 0 100 1 0 100 0`;
    expect(parseMacTraffic(netstat)).toEqual({ received: 300, sent: 200 });
  });
});
