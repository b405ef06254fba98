(** The rule Parallel, as docs/calculus.md has it: a configuration is given by merging each rd into an ff. *)

From Litflow Require Export Rules.

(** An event of the composition: the one ini, or an event of one thread. *)
Inductive node := Start | Node (τ : tid) (e : event).

Definition node_eq_dec (m n : node) : {m = n} + {m <> n}.
Proof. decide equality; apply Nat.eq_dec. Defined.

Record configuration := {
  (** The ff that each rd is merged into. *)
  partner : tid -> event -> node;
  (** The linear order of the ff events. [Start] comes before them all. *)
  order : list node
}.

Fixpoint index (m : node) (nodes : list node) : nat :=
  match nodes with
  | [] => 0
  | first :: rest => if node_eq_dec m first then 0 else S (index m rest)
  end.

Section Parallel.
(** The final assertions of threads 0 to n - 1. *)
Variables (n : nat) (E : tid -> structure) (C : configuration).

Definition merged (τ : tid) (e : event) : node :=
  match label_of (E τ) e with
  | Some Ini => Start
  | Some (Rd _) => partner C τ e
  | _ => Node τ e
  end.

Definition is_fulfill (m : node) (w : write) : Prop :=
  exists τ e, m = Node τ e /\ τ < n /\ label_of (E τ) e = Some (Ff w).

(** The flows of E_C. *)
Inductive merged_flow : node -> node -> Prop :=
| MergedFlow τ d e : τ < n -> flow (E τ) d e -> merged_flow (merged τ d) (merged τ e).

Definition linearisation : list node := Start :: order C.
Definition position (m : node) : timestamp := index m linearisation.

(** ψ, for a thread's ini, rd and ff events. *)
Definition stamp (τ : tid) (e : event) : timestamp := position (merged τ e).

Record interference_free : Prop := {
  synchronised : forall τ e w, τ < n -> label_of (E τ) e = Some (Rd w) -> is_fulfill (partner C τ e) w;
  one_read_each : forall τ d e, τ < n ->
    events (E τ) reads d -> events (E τ) reads e -> partner C τ d = partner C τ e -> d = e;
  cycle_free : forall m, ~ clos_trans _ merged_flow m m;
  order_once : NoDup (order C);
  order_total : forall m, In m (order C) <-> exists w, is_fulfill m w;
  order_flows : forall m m', In m linearisation -> In m' linearisation ->
    clos_trans _ merged_flow m m' -> position m < position m';
  order_restrictions : forall τ d x f m w, τ < n -> restriction (E τ) d x f ->
    is_fulfill m w -> stamp τ d < position m < stamp τ f -> location w <> x
}.

(** M lists the writes in the order. *)
Definition is_memory_of (M : memory) : Prop := Forall2 is_fulfill (order C) M.

End Parallel.

(** Parallel: [Ini] S₀ ‖ … ‖ Sₙ₋₁ [E_C] *)
Definition valid {I : Initial} (P : program) (E : tid -> structure) (C : configuration) : Prop :=
  (forall τ, τ < length P -> outline (rule τ) ini (code P τ) (E τ)) /\ interference_free (length P) E C.

(** The outline ends with these values in the threads' registers, and with this memory. *)
Definition ends_in {I : Initial} (n : nat) (E : tid -> structure) (C : configuration)
    (values : tid -> reg -> val) (M : memory) : Prop :=
  is_memory_of n E C M /\ forall τ a, τ < n -> register (labels (E τ)) a = values τ a.

Definition provable {I : Initial} (P : program) (values : tid -> reg -> val) (M : memory) : Prop :=
  exists E C, valid P E C /\ ends_in (length P) E C values M.
