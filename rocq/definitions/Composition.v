(** The rule Parallel as the paper prints it (Definitions 2 to 4), with tuples and conflicts. Parallel.v has the short
    form that litflow checks, and Statements.v says that the two prove the same. *)

From Litflow Require Export Rules.

(** (e₀, …, eₙ₋₁), where a star is [None]. *)
Definition tuple := list (option event).
Definition component (u : tuple) (τ : tid) : option event := nth τ u None.

Section Composition.
Variables (n : nat) (E : tid -> structure).

(** * E₀ ‖ … ‖ Eₙ₋₁ (Definition 3) *)

Definition all_ini : tuple := repeat (Some 0) n.

(** An ff of w, and a rd of w in at least one other thread. *)
Definition synchronises (u : tuple) (w : write) : Prop :=
  length u = n /\
  exists τ e, component u τ = Some e /\ label_of (E τ) e = Some (Ff w) /\
    (forall σ d, σ <> τ -> component u σ = Some d -> label_of (E σ) d = Some (Rd w)) /\
    (exists σ, σ <> τ /\ component u σ <> None).

(** An event other than ini, with * for every other thread. *)
Definition is_alone (u : tuple) (l : label) : Prop :=
  length u = n /\
  exists τ e, component u τ = Some e /\ e <> 0 /\ label_of (E τ) e = Some l /\ forall σ, σ <> τ -> component u σ = None.

(** The events, with their labels. *)
Inductive has_label : tuple -> label -> Prop :=
| LabelIni : has_label all_ini Ini
| LabelSync u w : synchronises u w -> has_label u (Ff w)
| LabelAlone u l : is_alone u l -> has_label u l.

Definition is_event (u : tuple) : Prop := exists l, has_label u l.

Definition in_some_thread (R : tid -> event -> event -> Prop) (u v : tuple) : Prop :=
  exists τ d e, component u τ = Some d /\ component v τ = Some e /\ R τ d e.

Definition tuple_flow : tuple -> tuple -> Prop := in_some_thread (fun τ => flow (E τ)).
Definition tuple_restriction (x : loc) : tuple -> tuple -> Prop :=
  in_some_thread (fun τ d f => restriction (E τ) d x f).

(** Assertions have no conflicts to inherit. *)
Definition conflict (u v : tuple) : Prop :=
  exists τ σ, component u τ = component v τ /\ component u τ <> None /\ component u σ <> component v σ.

Definition synchronisable : Prop :=
  forall τ e, τ < n -> events (E τ) reads e -> exists u w, synchronises u w /\ component u τ = Some e.

(** * Configurations (Definition 2) *)

Variable C : tuple -> Prop.

(** ↠_C⁺ *)
Definition flows_within : tuple -> tuple -> Prop := clos_trans _ (fun u v => C u /\ C v /\ tuple_flow u v).

Record is_configuration : Prop := {
  only_events : forall u, C u -> is_event u;
  no_cycle : forall u, ~ flows_within u u;
  no_conflict : forall u v, C u -> C v -> ~ conflict u v;
  left_closed :
    forall d e, is_event d -> C e -> tuple_flow d e -> ~ C d -> exists f, C f /\ conflict d f /\ tuple_flow f e
}.

(** * Interference freedom (Definition 4), where the list is the total order ≺ *)

Variable sequence : list tuple.

Definition precedes (u v : tuple) : Prop :=
  exists i j, i < j /\ nth_error sequence i = Some u /\ nth_error sequence j = Some v.

Record is_interference_free : Prop := {
  thread_covering : forall τ e, τ < n -> e < size (E τ) -> exists u, C u /\ component u τ = Some e;
  sequence_once : NoDup sequence;
  sequence_total : forall u, In u sequence <-> C u /\ exists l, has_label u l /\ in_memory l = true;
  sequence_flows : forall u v, In u sequence -> In v sequence -> flows_within u v -> precedes u v;
  sequence_restrictions : forall d e f x l,
    tuple_restriction x d f -> precedes d e -> precedes e f -> has_label e l -> on x l = false;
  no_unsynchronised_read : forall u w, C u -> ~ is_alone u (Rd w)
}.

(** The premises of Parallel, but for the threads' outlines. *)
Definition composes : Prop := synchronisable /\ is_configuration /\ is_interference_free.

(** M is the writes of the sequence. *)
Definition spells (M : memory) : Prop := Forall2 has_label sequence (Ini :: map Ff M).

End Composition.
