// The syntax on one screen.

const SYNTAX: Record<string, [string, string][]> = {
  Programs: [
    ["name MP   model armv8", "each on its own line; optional"],
    ["thread 1 { … }", "a thread; all names start at 0"],
    ["a := load x", "load x into the register a"],
    ["store x a + 1", "store to x"],
    ["a := e   skip", "expressions are C's, on 64 bits"],
    ["dmb", "a full fence"],
    ["asm a = 1", "go on only if it holds"],
    ["if b { … } else { … }", "a branch"],
    ["while b { … }", "a loop; also do { … } while b, or L: … if b goto L"],
    ["assert a = 1", "the run has failed unless it holds"],
    ["thread 1..3 { … me … }", "equal threads, and each one's number"],
    ["{ … } + { … }   { … }*", "choice, and iteration"],
  ],
  Assertions: [
    ["[ ini ->> ff_1(x,5) ]", "between statements; ->> is a flow"],
    ["d -{x}->> f", "a flow, with no write to x between"],
    ["d -{x}- f", "that restriction, with no order"],
    ["A, B", "both"],
    ["..", "all of the last assertion"],
    ["e3: bar(a,x)", "names an event; later, just e3"],
    ["[?]", "a hole, which litflow fills"],
  ],
  Events: [
    ["ini", "the initial writes"],
    ["ff_1(x,5)", "thread 1 fulfills its write of 5 to x"],
    ["rd_2(y,1)", "a read of thread 2's write of 1 to y"],
    ["bar(a,y)   bar(a,b + 1)", "a is loaded from y, or assigned"],
    ["fnc_1   tst_1(a < 2)", "a fence, and a test, of thread 1"],
  ],
  Claims: [
    ["exists (a = 1 /\\ x = 2)", "also ~exists and forall"],
    ["/\\   \\/   ~   1:a", "and, or, not; thread 1's a"],
    ["locations [a; x]", "more names to show in the states"],
  ],
  "Real machines": [
    ["load.acq   store.rel", "acquire and release"],
    ["fence r,rw   isb", "weaker fences"],
    ["load [p]   p := &x", "pointers"],
    ["a := swap x 1", "also cas x 0, 1 and load.ex"],
    ["init { x = 1 }", "initial values"],
    ["init { q[4] }   load q[i]", "an array"],
  ],
  "C and C++": [
    ["int main() { thread a(f); … }", "judged by the model C++"],
    ["data race, fault, assert, hang", "each makes it Broken"],
    ["/* litflow: model tso */", "judge it as compiled for a machine"],
  ],
};

export function Help() {
  return (
    <>
      <div class="reference">
        {Object.entries(SYNTAX).map(([title, rows]) => (
          <section key={title} aria-label={title}>
            <h3>{title}</h3>
            <dl>
              {rows.map(([form, meaning]) => (
                <div key={form}>
                  <dt>
                    <code>{form}</code>
                  </dt>
                  <dd>{meaning}</dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
      <p class="muted">
        herd7's <code>.litmus</code> files work as they are. In the editor, Ctrl+Space completes an event, Ctrl+Enter
        proves and Ctrl+S saves. litflow follows Wehrheim, Bargmann and Dongol,{" "}
        <cite>Reasoning about Promises in Weak Memory Models with Event Structures</cite> (FM 2023). See also the{" "}
        <a href="deck/index.html">slides</a> and the <a href="licences.txt">licences</a>.
      </p>
    </>
  );
}
