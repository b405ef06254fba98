(** The operational rules of the model `paper` (the paper's Fig. 3). *)

From Litflow Require Export Memory.

Record tstate := {
  prom : timestamp -> Prop;
  coh : loc -> timestamp;
  regs : reg -> val * timestamp;
  v_read : timestamp;
  v_wOld : timestamp;
  v_wNew : timestamp;
  v_C : timestamp
}.

(** ⟦e⟧_regs is [value_in regs e] at [view_in regs e]. *)
Definition value_in (regs : reg -> val * timestamp) : expr -> val := value (fun a => fst (regs a)).

Fixpoint view_in (regs : reg -> val * timestamp) (e : expr) : timestamp :=
  match e with
  | Const _ => 0
  | Reg a => snd (regs a)
  | Op _ l r => max (view_in regs l) (view_in regs r)
  end.

(** * Each rule's ts' *)

Definition after_promise ts t := {|
  prom := fun u => prom ts u \/ u = t;
  coh := coh ts; regs := regs ts; v_read := v_read ts; v_wOld := v_wOld ts; v_wNew := v_wNew ts; v_C := v_C ts |}.

Definition after_fence ts := let v := max (v_read ts) (v_wOld ts) in {|
  v_read := v;
  v_wNew := v;
  prom := prom ts; coh := coh ts; regs := regs ts; v_wOld := v_wOld ts; v_C := v_C ts |}.

Definition after_read ts a x v t := let v_post := max (v_read ts) t in {|
  regs := update (regs ts) a (v, v_post);
  coh := update (coh ts) x (max (coh ts x) v_post);
  v_read := v_post;
  prom := prom ts; v_wOld := v_wOld ts; v_wNew := v_wNew ts; v_C := v_C ts |}.

Definition after_fulfill ts x t := {|
  prom := fun u => prom ts u /\ u <> t;
  coh := update (coh ts) x t;
  v_wOld := max (v_wOld ts) t;
  regs := regs ts; v_read := v_read ts; v_wNew := v_wNew ts; v_C := v_C ts |}.

Definition after_register ts a e := {|
  regs := update (regs ts) a (value_in (regs ts) e, max (snd (regs ts a)) (view_in (regs ts) e));
  prom := prom ts; coh := coh ts; v_read := v_read ts; v_wOld := v_wOld ts; v_wNew := v_wNew ts; v_C := v_C ts |}.

Definition after_assume ts b := {|
  v_C := max (v_C ts) (view_in (regs ts) b);
  prom := prom ts; coh := coh ts; regs := regs ts; v_read := v_read ts; v_wOld := v_wOld ts; v_wNew := v_wNew ts |}.

(** The "standard rules for program constructs": a statement performs an atom, or none, and leaves a rest. *)
Inductive next : stmt -> option atom -> stmt -> Prop :=
| NextAtom st : next (Atom st) (Some st) Skip
| NextFirst s1 o s1' s2 : next s1 o s1' -> next (Seq s1 s2) o (Seq s1' s2)
| NextSecond s : next (Seq Skip s) None s
| NextLeft s1 s2 : next (Choice s1 s2) None s1
| NextRight s1 s2 : next (Choice s1 s2) None s2
| NextStar s n : next (Star s) None (power s n).

Definition thread : Type := stmt * tstate.
Definition pool := tid -> thread.

Definition no_promises (ts : tstate) : Prop := forall t, ~ prom ts t.

(** Equality of states, with functions compared point by point. *)
Definition same_state (ts us : tstate) : Prop :=
  (forall t, prom ts t <-> prom us t) /\ (forall x, coh ts x = coh us x) /\ (forall a, regs ts a = regs us a) /\
  v_read ts = v_read us /\ v_wOld ts = v_wOld us /\ v_wNew ts = v_wNew us /\ v_C ts = v_C us.

Section Rules.
Context {I : Initial}.

Inductive execute (τ : tid) (M : memory) (ts : tstate) : atom -> tstate -> Prop :=
| Fence :
    execute τ M ts Dmb (after_fence ts)
| Read a x v t :
    holds M t x v ->
    (forall t', t < t' <= max (v_read ts) (coh ts x) -> ~ writes M t' x) ->
    execute τ M ts (Load a x) (after_read ts a x v t)
| Fulfill x e t :
    prom ts t ->
    message M t = Some (Write τ x (value_in (regs ts) e)) ->
    max (max (v_wNew ts) (v_C ts)) (max (coh ts x) (view_in (regs ts) e)) < t ->
    execute τ M ts (Store x e) (after_fulfill ts x t)
| Register a e :
    execute τ M ts (Assign a e) (after_register ts a e)
| Assume b :
    value_in (regs ts) b <> 0%Z ->
    execute τ M ts (Asm b) (after_assume ts b).

(** ⟨T, M⟩ →_τ ⟨T', M'⟩ *)
Inductive thread_step (τ : tid) : thread * memory -> thread * memory -> Prop :=
| Promise s ts M x v :
    thread_step τ (s, ts, M) (s, after_promise ts (length M + 1), M ++ [Write τ x v])
| Atomic s ts M st s' ts' :
    next s (Some st) s' -> execute τ M ts st ts' -> thread_step τ (s, ts, M) (s', ts', M)
| Control s ts M s' :
    next s None s' -> thread_step τ (s, ts, M) (s', ts, M).

Definition certifiable (τ : tid) (from : thread * memory) : Prop :=
  exists s ts M, clos_refl_trans _ (thread_step τ) from (s, ts, M) /\ no_promises ts.

(** Program Step, for a program of n threads. *)
Inductive program_step (n : nat) : pool * memory -> pool * memory -> Prop :=
| ProgramStep τ T M T' M' :
    τ < n ->
    thread_step τ (T τ, M) (T', M') ->
    certifiable τ (T', M') ->
    program_step n (T, M) (update T τ T', M').

Definition ts_ini : tstate := {|
  prom _ := False; coh _ := 0; regs a := (initial_register a, 0); v_read := 0; v_wOld := 0; v_wNew := 0; v_C := 0 |}.

(** ⟨T₀, M_ini⟩ →* ⟨T, M⟩ *)
Definition reaches (P : program) (T : pool) (M : memory) : Prop :=
  clos_refl_trans _ (program_step (length P)) (fun τ => (code P τ, ts_ini), []) (T, M).

Definition finished (P : program) (T : pool) : Prop :=
  forall τ, τ < length P -> fst (T τ) = Skip /\ no_promises (snd (T τ)).

(** The program can end with these values in its threads' registers, and with this memory. *)
Definition reachable (P : program) (values : tid -> reg -> val) (M : memory) : Prop :=
  exists T, reaches P T M /\ finished P T /\
    forall τ a, τ < length P -> fst (regs (snd (T τ)) a) = values τ a.

End Rules.
