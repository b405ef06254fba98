(** A certificate, and what it claims. docs/proofs.md has its written form. *)

From Litflow Require Export FlatCode Parallel.

(** How a load gets its source: by PR-ReadEx, PR-ReadNew or PR-ReadAny. *)
Inductive read := Existing | New (chain : list write) | Any (w : write).

(** What the rules leave open about one instruction. What it has no use for is ignored. *)
Record move := { alternative : nat; source : read }.

Record thread_proof := { instructions : list instruction; moves : list move }.

Inductive observed := OfRegister (τ : tid) (a : reg) | OfLocation (x : loc).

Record certificate := {
  location_values : list (loc * val);
  register_values : list (reg * val);
  threads : list thread_proof;
  (** Each rd, and its ff. *)
  pairing : list (node * node);
  (** The ff events, in order. *)
  write_order : list node;
  (** In the goal, [Name i] is the i-th of these. *)
  observations : list observed;
  goal : term
}.

Definition look_up (values : list (nat * val)) (key : nat) : val :=
  match find (fun entry => fst entry =? key) values with Some entry => snd entry | None => 0%Z end.

Definition initial_of (c : certificate) : Initial :=
  {| initial_value := look_up (location_values c); initial_register := look_up (register_values c) |}.

Definition observe (c : certificate) (values : tid -> reg -> val) (M : memory) (i : nat) : val :=
  match nth_error (observations c) i with
  | Some (OfRegister τ a) => values τ a
  | Some (OfLocation x) => @final_value (initial_of c) M x
  | None => 0%Z
  end.

(** Each thread has a path, such that the paths have a valid outline whose final state meets the goal. *)
Definition proves_its_goal (c : certificate) : Prop :=
  exists paths values M,
    Forall2 (fun thread => path (instructions thread) 0) (threads c) paths /\
    @provable (initial_of c) (map straight paths) values M /\
    value (observe c values M) (expr_of (goal c)) <> 0%Z.
