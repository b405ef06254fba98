(** What an assertion means (the paper's section 5.1), with the slips of docs/calculus.md mended. *)

From Litflow Require Export Operational Structure.

Section Matches.
Variables (ψ : event -> timestamp) (E : structure).

(** Condition 1. It leaves out "consecutive", which follows from condition 2 once no promise is open. *)
Record consistent (M : memory) : Prop := {
  starts_at_zero : ψ 0 = 0;
  preserves_content : forall e w,
    label_of E e = Some (Rd w) \/ label_of E e = Some (Ff w) -> message M (ψ e) = Some w;
  preserves_flows : forall d e, events E in_memory d -> events E in_memory e -> flows E d e -> ψ d < ψ e;
  preserves_restrictions : forall d x f t, restriction E d x f -> ψ d < t < ψ f -> ~ writes M t x
}.

(** t ∈ ψ(Ff(E)) *)
Definition fulfilled (t : timestamp) : Prop := exists e, events E fulfills e /\ ψ e = t.

(** m is an ini, rd or ff that is one of these events or flows to one: the paper's prFnc, prBar and prTst. *)
Definition prior (these : event -> Prop) (m : event) : Prop :=
  events E in_memory m /\ exists e, these e /\ (m = e \/ flows E m e).

(** v = ⨆ ψ(m), over the m that are prior to these events. *)
Definition latest (these : event -> Prop) (v : timestamp) : Prop :=
  (forall m, prior these m -> ψ m <= v) /\ (v = 0 \/ exists m, prior these m /\ ψ m = v).

Definition view (A : actions) : timestamp -> Prop := latest (events E A).

(** Condition 3. *)
Record views (ts : tstate) : Prop := {
  view_C : view tests (v_C ts);
  view_coh : forall x, view (fulfills_on x ∪ bars_from x) (coh ts x);
  view_wOld : view fulfills (v_wOld ts);
  view_wNew : view fences (v_wNew ts);
  view_register : forall a, view (bars_of [a]) (snd (regs ts a));
  view_read : view (fences ∪ bars) (v_read ts)
}.

(** Thread τ's state and the memory match E, by the mapping ψ: conditions 1 to 4. *)
Record matches {I : Initial} (τ : tid) (ts : tstate) (M : memory) : Prop := {
  matches_memory : consistent M;
  matches_promises : forall t, prom ts t <-> owns M τ t /\ ~ fulfilled t;
  matches_views : views ts;
  matches_values : forall a, fst (regs ts a) = register (labels E) a
}.

End Matches.
