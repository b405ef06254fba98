(** Memories (the paper's section 3, "Timestamped state"). *)

From Litflow Require Export Language.

Notation timestamp := nat (only parsing).

(** ⟨x := v⟩_τ is [Write τ x v]. *)
Record write := Write { writer : tid; location : loc; written : val }.

(** The messages after ini, which is at timestamp 0. So M_ini is the empty list. *)
Definition memory := list write.

(** M(t), unless that is ini. *)
Definition message (M : memory) (t : timestamp) : option write :=
  match t with
  | 0 => None
  | S i => nth_error M i
  end.

(** M(t) is a write to x. *)
Definition writes (M : memory) (t : timestamp) (x : loc) : Prop :=
  exists w, message M t = Some w /\ location w = x.

(** t ∈ M_τ *)
Definition owns (M : memory) (τ : tid) (t : timestamp) : Prop :=
  exists w, message M t = Some w /\ writer w = τ.

(** M(t).loc = x and M(t).val = v, where ini is on every location. *)
Definition holds {I : Initial} (M : memory) (t : timestamp) (x : loc) (v : val) : Prop :=
  (t = 0 /\ v = initial_value x) \/ exists τ, message M t = Some (Write τ x v).

(** The value of the last write to x. *)
Definition final_value {I : Initial} (M : memory) (x : loc) : val :=
  fold_left (fun v w => if location w =? x then written w else v) M (initial_value x).
