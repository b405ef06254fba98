(** The language (the paper's section 3, "Syntax"). *)

From Coq Require Export Arith Bool BinInt List Relations.
Export ListNotations.

Notation loc := nat (only parsing).
Notation reg := nat (only parsing).
Notation tid := nat (only parsing).
Notation val := Z (only parsing).

(** The paper leaves the operators open, so any function is one. A test is true unless it is 0. *)
Inductive expr :=
| Const (v : val)
| Reg (a : reg)
| Op (op : val -> val -> val) (left right : expr).

(** R(e) *)
Fixpoint registers (e : expr) : list reg :=
  match e with
  | Const _ => []
  | Reg a => [a]
  | Op _ l r => registers l ++ registers r
  end.

Fixpoint value (of_register : reg -> val) (e : expr) : val :=
  match e with
  | Const v => v
  | Reg a => of_register a
  | Op op l r => op (value of_register l) (value of_register r)
  end.

(** The paper stores a constant or a register. Here, as in litflow, any expression may be stored. *)
Inductive atom :=
| Load (a : reg) (x : loc)
| Store (x : loc) (e : expr)
| Assign (a : reg) (e : expr)
| Dmb
| Asm (b : expr).

Inductive stmt :=
| Skip
| Atom (st : atom)
| Seq (first second : stmt)
| Choice (left right : stmt)
| Star (body : stmt).

(** Sⁿ *)
Fixpoint power (s : stmt) (n : nat) : stmt :=
  match n with
  | 0 => Skip
  | S m => Seq s (power s m)
  end.

(** st₁; …; stₙ *)
Definition straight (atoms : list atom) : stmt := fold_right (fun st => Seq (Atom st)) Skip atoms.

(** S₀ ‖ … ‖ Sₙ₋₁. A thread's id is its index, and its registers are its own. *)
Definition program := list stmt.
Definition code (P : program) (τ : tid) : stmt := nth τ P Skip.

(** In the paper everything starts at 0. Here, as in litflow, it may start at any value. *)
Class Initial := { initial_value : loc -> val; initial_register : reg -> val }.
Definition zeros : Initial := {| initial_value _ := 0%Z; initial_register _ := 0%Z |}.

(** f[k ↦ v] *)
Definition update {A} (f : nat -> A) (k : nat) (v : A) : nat -> A := fun j => if j =? k then v else f j.
