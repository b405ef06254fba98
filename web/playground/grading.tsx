// The dialog in which a lecturer holds a class's answers against a lesson.

import { useState } from "preact/hooks";
import { readText } from "../encoding.js";
import type { Engine } from "../engine/protocol.js";
import type { Grading as Graded, HandedIn } from "../generated/types.js";
import type { Lesson } from "../lesson.js";
import { Awaited } from "../views/activity.js";
import { Scroller } from "../views/parts.js";
import { Prose } from "../views/prose.js";
import { useAnswer } from "../views/use-answer.js";
import { count, messageOf } from "../words.js";
import { Choice } from "./fields.js";
import { download } from "./files.js";
import { LESSONS } from "./gallery.js";

/** Without it, Excel does not read a CSV file as UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";

function Grades({ graded: { answers, csv } }: { graded: Graded }) {
  const save = () => download("grades.csv", new Blob([BYTE_ORDER_MARK, csv], { type: "text/csv" }));
  return (
    <>
      <div class="toolbar">
        <button type="button" class="primary" onClick={save}>
          Download CSV
        </button>
        <span role="status">
          {count(answers.length, "row")}, {answers.filter((row) => row.solved).length} solved
        </span>
      </div>
      <Scroller label="The class">
        <table class="grades" aria-label="Grades">
          <thead>
            <tr>
              <th>Answer</th>
              <th>Solved</th>
              <th>Score</th>
              <th>Why</th>
            </tr>
          </thead>
          <tbody>
            {answers.map(({ answer, solved, score, why }, index) => (
              <tr key={index}>
                <th scope="row">{answer}</th>
                <td>{solved ? <strong class="badge good">yes</strong> : "no"}</td>
                <td>{score}</td>
                <td>
                  <Prose text={why} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
    </>
  );
}

export function Grading({ engine, ownLesson }: { engine: Engine; ownLesson: Lesson | undefined }) {
  const lessons: Lesson[] = [...new Set([ownLesson ?? [], LESSONS].flat())];
  const titles = Object.fromEntries(lessons.map((lesson, index) => [index, lesson.title]));
  const [chosen, setChosen] = useState("0");
  const [pasted, setPasted] = useState("");
  const [files, setFiles] = useState<HandedIn[]>([]);
  const [failure, setFailure] = useState<string>();
  const readFiles = async (chosenFiles: File[]) => {
    setFailure(undefined);
    try {
      setFiles(await Promise.all(chosenFiles.map(async (file) => ({ name: file.name, text: await readText(file) }))));
    } catch (error) {
      setFiles([]);
      setFailure(`The files could not be read. ${messageOf(error)}`);
    }
  };

  const answers = [...(pasted.trim() ? [{ name: "pasted", text: pasted }] : []), ...files];
  const lesson = lessons[Number(chosen)];
  const request = lesson && answers.length > 0 ? { text: lesson.file, options: {}, answers } : undefined;
  const grading = useAnswer(engine, "grade", request);
  return (
    <>
      <div class="toolbar">
        <Choice label="Lesson" value={chosen} options={titles} onChange={setChosen} />
        {!ownLesson && <span class="muted">To grade a lesson of your own, open its file or its link first.</span>}
      </div>
      <label class="copy-field">
        Paste the links, one to a line, as a form exports them. The rest of each line names the answer.
        <textarea rows={6} wrap="off" value={pasted} onInput={(event) => setPasted(event.currentTarget.value)} />
      </label>
      <label>
        Or choose the export, or the students' files:{" "}
        <input type="file" multiple onChange={(event) => readFiles([...(event.currentTarget.files ?? [])])} />
      </label>
      {failure && (
        <p class="note bad" role="alert">
          {failure}
        </p>
      )}
      {request && <Awaited answer={grading}>{(graded) => <Grades graded={graded} />}</Awaited>}
    </>
  );
}
