// Runs each command of the command line on one input, with its address space capped.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

/** @import { Job, Result } from "./main.mjs" */

const TIME = "/usr/bin/time";
const CAP_KILOBYTES = 1 << 20;
const COMMANDS = [
  "run",
  "run --engine operational",
  "verify",
  "prove",
  "fix",
  "fix --trim",
  "check",
  "render",
  "compare",
  "link",
];

/**
 * @param {string} program
 * @param {Job} job
 * @returns {Result[]}
 */
export function runNatively(program, { text, unroll, timeout, patience }) {
  const measured = existsSync(TIME) && process.platform === "linux" ? `${TIME} -f 'peak %M'` : "";
  const flags = `--timeout ${timeout} ${unroll === undefined ? "" : `--unroll ${unroll}`}`;
  return COMMANDS.map((call) => {
    const limited = `ulimit -v ${CAP_KILOBYTES}; ulimit -t ${patience}`;
    const line = `${limited}; exec ${measured} "$0" ${call} - ${flags} >/dev/null`;
    const started = performance.now();
    const { status, stderr } = spawnSync("sh", ["-c", line, program], { input: text, encoding: "utf8" });
    return {
      call,
      seconds: (performance.now() - started) / 1000,
      bytes: 1024 * Number(stderr.match(/^peak (\d+)$/m)?.[1] ?? 0),
      refusal: status === 2 ? stderr : undefined,
      isCutShort: status === 3,
      crash: status === null || status > 3 ? `exit ${status}` : undefined,
    };
  });
}
