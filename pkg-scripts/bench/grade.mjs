// Times `litflow grade` on one core, on 1,000 answers to the lesson of tests/cases/class: as files, and as a form's export.

import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { litflowProgram } from "../logs.mjs";
import { main, root } from "../shell.mjs";
import { measure, memory, printRow, time } from "./timing.mjs";

const CLASS = join(root, "tests/cases/class");
const STUDENTS = 1000;
const TARGET_SECONDS = 2;
const COLUMNS = [-34, 10, 8, 8];

/**
 * Each student's text is their own, as in a class.
 * @param {string} folder
 * @param {string[]} answers Names in tests/cases/class/answers, which the students take in turn.
 */
function writeAnswers(folder, answers) {
  const texts = answers.map((name) => readFileSync(join(CLASS, "answers", name), "utf8"));
  mkdirSync(folder);
  for (let student = 0; student < STUDENTS; student++) {
    writeFileSync(join(folder, `${student}.litflow`), `${texts[student % texts.length]}// Student ${student}\n`);
  }
}

await main(async () => {
  const litflow = litflowProgram();
  const scratch = mkdtempSync(join(tmpdir(), "litflow-bench-"));
  const classes = { mixed: readdirSync(join(CLASS, "answers")), "all three-wrong": ["three-wrong.litflow"] };
  try {
    printRow(COLUMNS, ["", "time", "memory", "solved"]);
    for (const [name, answers] of Object.entries(classes)) {
      const [files, form] = [join(scratch, name), join(scratch, `${name}.csv`)];
      writeAnswers(files, answers);
      const links = execFileSync(litflow, ["link", "--base", "https://example.org/", files], { encoding: "utf8" });
      writeFileSync(form, links.replace(/^(?=.)/gm, "A student,"));
      for (const [kind, path] of Object.entries({ files, "a form's export": form })) {
        const run = measure(litflow, ["grade", "-j", "1", "--json", join(CLASS, "lesson.litflow"), path]);
        const rows = run.output.trim().split("\n");
        if (rows.length !== STUDENTS) throw new Error(`litflow graded ${rows.length} of ${STUDENTS} answers.`);
        const solved = rows.filter((row) => JSON.parse(row).solved).length;
        printRow(COLUMNS, [`${name}, ${kind}`, time(run), memory(run), String(solved)]);
        if (run.seconds > TARGET_SECONDS) process.exitCode = 1;
      }
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
});
