(** Conflict-free event structures, which are the assertions (the paper's section 4, Definition 1). *)

From Litflow Require Export Memory.

Inductive origin := Loaded (x : loc) | Computed (e : expr).

(** A bar remembers the value that its register got. *)
Inductive label :=
| Ini
| Rd (w : write)
| Ff (w : write)
| Bar (a : reg) (from : origin) (v : val)
| Fnc (τ : tid)
| Tst (τ : tid) (b : expr).

(** Events are numbered as they are added, so e_ini is 0. *)
Notation event := nat (only parsing).

(** [restriction E d x f] is d -{x}- f. It needs no flow, and is none. *)
Record structure := {
  labels : list label;
  flow : event -> event -> Prop;
  restriction : event -> loc -> event -> Prop
}.

Definition size (E : structure) : nat := length (labels E).
Definition label_of (E : structure) (e : event) : option label := nth_error (labels E) e.

(** d ↠⁺ e *)
Definition flows (E : structure) : event -> event -> Prop := clos_trans _ (flow E).

(** The structure Ini. *)
Definition ini : structure := {| labels := [Ini]; flow _ _ := False; restriction _ _ _ := False |}.

(** * Sets of actions *)

Definition actions := label -> bool.
Definition either (A B : actions) : actions := fun l => A l || B l.
Infix "∪" := either (at level 50, left associativity).

(** Act^x *)
Definition on (x : loc) : actions :=
  fun l => match l with Ini => true | Rd w | Ff w => location w =? x | _ => false end.
Definition in_memory : actions := fun l => match l with Ini | Rd _ | Ff _ => true | _ => false end.
Definition reads : actions := fun l => match l with Rd _ => true | _ => false end.
Definition fulfills : actions := fun l => match l with Ff _ => true | _ => false end.
Definition fulfills_on (x : loc) : actions := fun l => match l with Ff w => location w =? x | _ => false end.
Definition fences : actions := fun l => match l with Fnc _ => true | _ => false end.
Definition tests : actions := fun l => match l with Tst _ _ => true | _ => false end.
Definition all_but_tests : actions := fun l => negb (tests l).
Definition bars : actions := fun l => match l with Bar _ _ _ => true | _ => false end.
(** bar(a,·) for a in R *)
Definition bars_of (R : list reg) : actions :=
  fun l => match l with Bar a _ _ => existsb (Nat.eqb a) R | _ => false end.
(** bar(·,x) *)
Definition bars_from (x : loc) : actions := fun l => match l with Bar _ (Loaded y) _ => y =? x | _ => false end.

(** The events of E with a label in A. *)
Definition events (E : structure) (A : actions) (e : event) : Prop :=
  exists l, label_of E e = Some l /\ A l = true.

(** e is the last of these events in flow order. *)
Definition is_last (E : structure) (among : event -> Prop) (e : event) : Prop :=
  among e /\ forall d, among d -> d <> e -> flows E d e.

(** * Values *)

(** ⟦a⟧_E is [register (labels E) a]: what the bar of a that was added last remembers. *)
Definition register {I : Initial} (labels : list label) (a : reg) : val :=
  fold_left (fun v l => match l with Bar b _ u => if a =? b then u else v | _ => v end) labels (initial_register a).

(** ⟦e⟧_E *)
Definition evaluate {I : Initial} (E : structure) : expr -> val := value (register (labels E)).

(** What a load of x gets from a source with this label. *)
Definition value_from {I : Initial} (x : loc) (source : label) : val :=
  match source with Rd w | Ff w => written w | _ => initial_value x end.
