(** The rules with one repair of docs/calculus.md undone, and a program that shows each to be wrong. *)

From Litflow Require Export Operational Parallel.

Local Existing Instance zeros.

(** Provable with these local rules, where Parallel sees each thread's last assertion through [reading]. So
    [provable_by rule id] is [provable]. *)
Definition provable_by (rules : tid -> structure -> atom -> structure -> Prop) (reading : structure -> structure)
    (P : program) (values : tid -> reg -> val) (M : memory) : Prop :=
  exists E C,
    ((forall τ, τ < length P -> outline (rules τ) ini (code P τ) (E τ)) /\
     interference_free (length P) (fun τ => reading (E τ)) C) /\
    ends_in (length P) E C values M.

Definition outcome := (tid -> reg -> val) -> memory -> Prop.

Definition can (ends : program -> outcome) (P : program) (wanted : outcome) : Prop :=
  exists values M, ends P values M /\ wanted values M.

(** * The four repairs, undone *)

Definition without_read_any (τ : tid) (E : structure) (st : atom) (E' : structure) : Prop :=
  match st with
  | Load a x => read_ex E a x E' \/ read_new τ E a x E'
  | _ => rule τ E st E'
  end.

(** A restriction counts only where there is a flow to colour. *)
Definition only_colouring (E : structure) : structure :=
  {| labels := labels E; flow := flow E; restriction d x f := restriction E d x f /\ flows E d f |}.

(** A restriction is a flow too. *)
Definition adding_flows (E : structure) : structure :=
  {| labels := labels E; flow d f := flow E d f \/ exists x, restriction E d x f; restriction := restriction E |}.

(** e is last_α(E) for some test α. *)
Definition is_last_test (E : structure) (e : event) : Prop :=
  events E tests e /\ is_last E (fun d => label_of E d = label_of E e) e.

(** A store is after only the last test with each label. *)
Definition after_last_tests (τ : tid) (E : structure) (st : atom) (E' : structure) : Prop :=
  match st with
  | Store x e =>
      E' = add E (Ff (Write τ x (evaluate E e)))
        (fun d => events E (on x ∪ fences ∪ bars_of (registers e)) d \/ is_last_test E d)
  | _ => rule τ E st E'
  end.

(** * The programs of tests/cases/errata. Their threads 1 and 2 are 0 and 1 here. *)

Module Errata.
Definition x : loc := 0.
Definition y : loc := 1.
Definition a : reg := 0.
Definition b : reg := 1.
Definition c : reg := 2.
Definition a_below_2 : expr := Op (fun l r => Z.b2z (l <? r)%Z) (Reg a) (Const 2).

Definition sb_dmbs : program :=
  [ straight [Store x (Const 1); Dmb; Load a y];
    straight [Store y (Const 1); Dmb; Load b x] ].
Definition sb_dmbs_outcome : outcome := fun values _ => values 0 a = 1%Z /\ values 1 b = 1%Z.

Definition unordered_source : program :=
  [ straight [Store x (Const 1); Load a y; Load b x];
    straight [Store x (Const 2); Dmb; Store y (Const 1)] ].
Definition unordered_source_outcome : outcome :=
  fun values M => values 0 a = 1%Z /\ values 0 b = 1%Z /\ final_value M x = 2%Z.

Definition restriction_is_no_flow : program :=
  [ straight [Store x (Const 1); Load a y; Load b x];
    straight [Store y (Const 1); Dmb; Load c x] ].
Definition restriction_is_no_flow_outcome : outcome :=
  fun values _ => values 0 a = 1%Z /\ values 0 b = 1%Z /\ values 1 c = 0%Z.

Definition equal_tests : program :=
  [ straight [Asm a_below_2; Load a y; Asm a_below_2; Store x (Const 1)];
    straight [Load b x; Dmb; Store y (Const 1)] ].
Definition equal_tests_outcome : outcome := fun values _ => values 0 a = 1%Z /\ values 1 b = 1%Z.
End Errata.
