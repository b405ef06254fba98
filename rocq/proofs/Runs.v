(** Runs of one thread that make no promise, so that the memory stays as it is. *)

From Litflow Require Export Basics Operational.

Section Runs.
Context {I : Initial}.
Variables (τ : tid) (M : memory).

Inductive quiet_step : thread -> thread -> Prop :=
| QuietAtomic s ts st s' ts' : next s (Some st) s' -> execute τ M ts st ts' -> quiet_step (s, ts) (s', ts')
| QuietControl s ts s' : next s None s' -> quiet_step (s, ts) (s', ts).

Definition quiet_steps := clos_refl_trans _ quiet_step.

(** A whole statement at once, in the shape of an outline. *)
Inductive run : tstate -> stmt -> tstate -> Prop :=
| RunAtom ts st ts' : execute τ M ts st ts' -> run ts (Atom st) ts'
| RunSkip ts : run ts Skip ts
| RunSeq ts1 s1 ts2 s2 ts3 : run ts1 s1 ts2 -> run ts2 s2 ts3 -> run ts1 (Seq s1 s2) ts3
| RunLeft ts s1 s2 ts' : run ts s1 ts' -> run ts (Choice s1 s2) ts'
| RunRight ts s1 s2 ts' : run ts s2 ts' -> run ts (Choice s1 s2) ts'
| RunStar ts s n ts' : run ts (power s n) ts' -> run ts (Star s) ts'.

Lemma quiet_steps_first T T' s : quiet_steps T T' -> quiet_steps (Seq (fst T) s, snd T) (Seq (fst T') s, snd T').
Proof.
  induction 1 as [T T' [] | |]; [| | apply rt_refl | eapply rt_trans; eassumption]; apply rt_step; cbn.
  - eapply QuietAtomic; eauto using next.
  - apply QuietControl; auto using next.
Qed.

Lemma run_quiet_steps ts s ts' : run ts s ts' -> quiet_steps (s, ts) (Skip, ts').
Proof.
  assert (control : forall s s' ts T, next s None s' -> quiet_steps (s', ts) T -> quiet_steps (s, ts) T).
  { intros. eapply rt_trans; [apply rt_step, QuietControl|]; eassumption. }
  induction 1; eauto using next.
  - eapply rt_step, QuietAtomic; eauto using next.
  - apply rt_refl.
  - eapply rt_trans; [apply (quiet_steps_first _ _ s2 IHrun1)|]. eapply control; [apply NextSecond | assumption].
Qed.

Lemma quiet_thread_step T T' : quiet_step T T' -> thread_step τ (T, M) (T', M).
Proof. destruct 1; eauto using Atomic, Control. Qed.

End Runs.

(** The initial state, but with these promises made. *)
Definition promised {I : Initial} (promises : timestamp -> Prop) : tstate := {|
  prom := promises; coh _ := 0; regs a := (initial_register a, 0); v_read := 0; v_wOld := 0; v_wNew := 0; v_C := 0 |}.
