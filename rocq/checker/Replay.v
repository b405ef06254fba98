(** The checker's first half: one thread's moves, applied to its flat code by the local rules. *)

From Litflow Require Export Certificate.

(** An assertion, with its flows and restrictions as data. *)
Record sketch := {
  assertion : structure;
  (** Each event but ini, and the events that it was put after. *)
  arrows : list (event * list event);
  (** The source, the location and the bar of each load that restricts. *)
  restricted : list (event * loc * event)
}.

Definition start : sketch := {| assertion := ini; arrows := []; restricted := [] |}.

Definition labelled (E : structure) (A : actions) (e : event) : bool :=
  match label_of E e with Some l => A l | None => false end.

(** ⊕, where [is_after] decides [after]. *)
Definition add_event (s : sketch) (l : label) (after : event -> Prop) (is_after : event -> bool) : sketch :=
  let E := assertion s in
  {| assertion := add E l after;
     arrows := arrows s ++ [(size E, 0 :: filter is_after (seq 0 (size E)))];
     restricted := restricted s |}.

Definition add_after (s : sketch) (l : label) (A : actions) : sketch :=
  add_event s l (events (assertion s) A) (labelled (assertion s) A).

Definition add_load_bar (s : sketch) (a : reg) (x : loc) (v : val) : sketch :=
  add_after s (Bar a (Loaded x) v) (on x ∪ fences ∪ bars).

Fixpoint add_links (s : sketch) (previous : event) (chain : list write) : sketch :=
  match chain with
  | [] => s
  | w :: rest =>
      let E := assertion s in
      let A := fulfills_on (location w) ∪ fences ∪ bars in
      let linked :=
        add_event s (Rd w) (fun d => d = previous \/ events E A d) (fun d => (d =? previous) || labelled E A d) in
      add_links linked (size E) rest
  end.

(** The greatest event below the bound that passes the test, or ini. *)
Fixpoint newest (test : event -> bool) (bound : nat) : event :=
  match bound with
  | 0 => 0
  | S e => if test e then e else newest test e
  end.

(** Whether the term has a value: it divides by no zero, where && and || stop early as in C. *)
Fixpoint is_defined (of_name : reg -> val) (t : term) : bool :=
  match t with
  | Int _ | Name _ => true
  | Unary _ operand => is_defined of_name operand
  | Binary op l r =>
      let holds t := is_true (value of_name (expr_of t)) in
      is_defined of_name l &&
      match op with
      | And => negb (holds l) || is_defined of_name r
      | Or => holds l || is_defined of_name r
      | Div | Rem => is_defined of_name r && holds r
      | _ => is_defined of_name r
      end
  end.

(** The first instruction from [pc] on that is no jump. *)
Fixpoint landing (code : list instruction) (fuel pc : nat) : nat :=
  match fuel, nth_error code pc with
  | S less, Some (Jump target) => landing code less target
  | _, _ => pc
  end.

Section Replay.
Context {I : Initial}.
Variable τ : tid.

Definition read_existing (s : sketch) (a : reg) (x : loc) : sketch :=
  let E := assertion s in
  let last := newest (labelled E (on x)) (size E) in
  let barred := add_load_bar s a x (value_from x (nth last (labels E) Ini)) in
  {| assertion := restrict (assertion barred) last x (size E);
     arrows := arrows barred;
     restricted := (last, x, size E) :: restricted s |}.

Definition is_foreign (w : write) : bool := negb (writer w =? τ).

Definition apply_read (s : sketch) (a : reg) (x : loc) (how : read) : option sketch :=
  match how with
  | Existing => Some (read_existing s a x)
  | Any w =>
      if is_foreign w && (location w =? x) then Some (read_existing (add_after s (Rd w) (on x)) a x) else None
  | New chain =>
      match rev chain with
      | w :: _ =>
          if forallb is_foreign chain && (location w =? x)
          then Some (add_load_bar (add_links s 0 chain) a x (written w)) else None
      | [] => None
      end
  end.

Definition apply_rule (s : sketch) (st : atom) (how : read) : option sketch :=
  let E := assertion s in
  match st with
  | Load a x => apply_read s a x how
  | Store x e => Some (add_after s (Ff (Write τ x (evaluate E e))) (on x ∪ fences ∪ tests ∪ bars_of (registers e)))
  | Assign a e => Some (add_after s (Bar a (Computed e) (evaluate E e)) (bars_of (a :: registers e)))
  | Dmb => Some (add_after s (Fnc τ) all_but_tests)
  | Asm b => if is_true (evaluate E b) then Some (add_after s (Tst τ b) (bars_of (registers b))) else None
  end.

Definition faults (E : structure) (op : operation) : bool :=
  match op with
  | DoStore _ t | DoAssign _ t | DoAsm t => negb (is_defined (register (labels E)) t)
  | _ => false
  end.

(** The path that the moves take from [pc] to the end, and the assertion there. *)
Fixpoint replay (code : list instruction) (s : sketch) (pc : nat) (moves : list move) : option (list atom * sketch) :=
  let pc := landing code (length code) pc in
  match moves, nth_error code pc with
  | [], Some End => Some ([], s)
  | move :: later, Some instruction =>
      let perform op successor :=
        if faults (assertion s) op then None else
        match apply_rule s (atom_of op) (source move) with
        | Some s' => option_map (fun '(rest, final) => (atom_of op :: rest, final)) (replay code s' successor later)
        | None => None
        end in
      match instruction with
      | Do op => perform op (S pc)
      | Branch test yes no =>
          if is_true (evaluate (assertion s) (expr_of test))
          then perform (DoAsm test) yes else perform (DoAsm (Unary Not test)) no
      | Choose alternatives =>
          match nth_error alternatives (alternative move) with
          | Some target => replay code s target later
          | None => None
          end
      | _ => None
      end
  | _, _ => None
  end.

End Replay.
