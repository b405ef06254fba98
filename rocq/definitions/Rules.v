(** The local proof rules (the paper's Figs. 6 and 7), with the repairs of docs/calculus.md. *)

From Litflow Require Export Structure.

(** ⊕: a fresh event, after ini and after each event in [after]. *)
Definition add (E : structure) (l : label) (after : event -> Prop) : structure := {|
  labels := labels E ++ [l];
  flow d e := flow E d e \/ (e = size E /\ d < size E /\ (d = 0 \/ after d));
  restriction := restriction E |}.

(** E ⊕ bar(a,x) *)
Definition add_bar (E : structure) (a : reg) (x : loc) (v : val) : structure :=
  add E (Bar a (Loaded x) v) (events E (on x ∪ fences ∪ bars)).

(** E ⊕ E', where E' is a chain of reads. *)
Fixpoint add_chain (E : structure) (previous : event) (chain : list write) : structure :=
  match chain with
  | [] => E
  | w :: rest =>
      let after d := d = previous \/ events E (fulfills_on (location w) ∪ fences ∪ bars) d in
      add_chain (add E (Rd w) after) (size E) rest
  end.

(** rstr: source -{x}- f, for each other rd or ff that flows to the bar but not to the source. *)
Definition restrict (E : structure) (source : event) (x : loc) (bar : event) : structure := {|
  labels := labels E;
  flow := flow E;
  restriction d y f := restriction E d y f \/
    (d = source /\ y = x /\ events E (reads ∪ fulfills) f /\ f <> source /\ flows E f bar /\ ~ flows E f source) |}.

Section Rules.
Context {I : Initial}.

(** PR-ReadEx *)
Inductive read_ex (E : structure) (a : reg) (x : loc) : structure -> Prop :=
| ReadEx source l :
    is_last E (events E (on x)) source ->
    label_of E source = Some l ->
    read_ex E a x (restrict (add_bar E a x (value_from x l)) source x (size E)).

(** PR-ReadNew *)
Inductive read_new (τ : tid) (E : structure) (a : reg) (x : loc) : structure -> Prop :=
| ReadNew earlier w :
    Forall (fun w => writer w <> τ) (earlier ++ [w]) ->
    location w = x ->
    read_new τ E a x (add_bar (add_chain E 0 (earlier ++ [w])) a x (written w)).

(** PR-ReadAny, which is not in the paper. *)
Inductive read_any (τ : tid) (E : structure) (a : reg) (x : loc) (E' : structure) : Prop :=
| ReadAny w :
    writer w <> τ ->
    location w = x ->
    read_ex (add E (Rd w) (events E (on x))) a x E' ->
    read_any τ E a x E'.

(** [E] st [E'] in thread τ. PR_Write is PR-Write if e is a constant, and PR-WriteR if it is a register. *)
Inductive rule (τ : tid) (E : structure) : atom -> structure -> Prop :=
| PR_Write x e :
    rule τ E (Store x e)
      (add E (Ff (Write τ x (evaluate E e))) (events E (on x ∪ fences ∪ tests ∪ bars_of (registers e))))
| PR_Fence :
    rule τ E Dmb (add E (Fnc τ) (events E all_but_tests))
| PR_ReadEx a x E' :
    read_ex E a x E' -> rule τ E (Load a x) E'
| PR_ReadNew a x E' :
    read_new τ E a x E' -> rule τ E (Load a x) E'
| PR_ReadAny a x E' :
    read_any τ E a x E' -> rule τ E (Load a x) E'
| PR_Registers a e :
    rule τ E (Assign a e) (add E (Bar a (Computed e) (evaluate E e)) (events E (bars_of (a :: registers e))))
| PR_Assume b :
    evaluate E b <> 0%Z ->
    rule τ E (Asm b) (add E (Tst τ b) (events E (bars_of (registers b)))).

End Rules.

(** [E] S [E'], given the rules for atoms. As S⁰ is skip and Sⁿ⁺¹ is S; Sⁿ, PR-IterateZero is PR_Skip and
    PR-IterateNonZero is PR_Sequencing. PR_Iterate is the paper's S* = ∃n. Sⁿ. *)
Inductive outline (rule : structure -> atom -> structure -> Prop) : structure -> stmt -> structure -> Prop :=
| PR_Atom E st E' : rule E st E' -> outline rule E (Atom st) E'
| PR_Skip E : outline rule E Skip E
| PR_Sequencing E1 s1 E2 s2 E3 : outline rule E1 s1 E2 -> outline rule E2 s2 E3 -> outline rule E1 (Seq s1 s2) E3
| PR_ChoiceLeft E s1 s2 E' : outline rule E s1 E' -> outline rule E (Choice s1 s2) E'
| PR_ChoiceRight E s1 s2 E' : outline rule E s2 E' -> outline rule E (Choice s1 s2) E'
| PR_Iterate E s n E' : outline rule E (power s n) E' -> outline rule E (Star s) E'.
