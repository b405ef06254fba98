(** A thread as litflow's kernel has it: a list of instructions with jumps, over 64-bit integers. It means the choice
    among its paths. *)

From Litflow Require Export Memory.

Inductive unary := Negate | Not | Complement.
Inductive binary :=
  Mul | Div | Rem | Add | Sub | Shl | Shr | Less | AtMost | Greater | AtLeast | Equal | Unequal
| BitAnd | BitXor | BitOr | And | Or.

Inductive term :=
| Int (v : val)
| Name (a : reg)
| Unary (op : unary) (operand : term)
| Binary (op : binary) (left right : term).

Section Arithmetic.
Local Open Scope Z_scope.

Definition wrap (v : val) : val := (v + 2 ^ 63) mod 2 ^ 64 - 2 ^ 63.
Definition is_true (v : val) : bool := negb (v =? 0).

Definition apply_unary (op : unary) (v : val) : val :=
  match op with
  | Negate => wrap (- v)
  | Not => Z.b2z (v =? 0)
  | Complement => - v - 1
  end.

Definition apply_binary (op : binary) (l r : val) : val :=
  match op with
  | Mul => wrap (l * r)
  | Div => wrap (Z.quot l r)
  | Rem => Z.rem l r
  | Add => wrap (l + r)
  | Sub => wrap (l - r)
  | Shl => wrap (Z.shiftl l (r mod 64))
  | Shr => Z.shiftr l (r mod 64)
  | Less => Z.b2z (l <? r)
  | AtMost => Z.b2z (l <=? r)
  | Greater => Z.b2z (r <? l)
  | AtLeast => Z.b2z (r <=? l)
  | Equal => Z.b2z (l =? r)
  | Unequal => Z.b2z (negb (l =? r))
  | BitAnd => Z.land l r
  | BitXor => Z.lxor l r
  | BitOr => Z.lor l r
  | And => Z.b2z (is_true l && is_true r)
  | Or => Z.b2z (is_true l || is_true r)
  end.

End Arithmetic.

Fixpoint expr_of (t : term) : expr :=
  match t with
  | Int v => Const v
  | Name a => Reg a
  | Unary op operand => Op (fun v _ => apply_unary op v) (expr_of operand) (Const 0)
  | Binary op l r => Op (apply_binary op) (expr_of l) (expr_of r)
  end.

Inductive operation :=
| DoLoad (a : reg) (x : loc)
| DoStore (x : loc) (t : term)
| DoAssign (a : reg) (t : term)
| DoDmb
| DoAsm (t : term).

Definition atom_of (op : operation) : atom :=
  match op with
  | DoLoad a x => Load a x
  | DoStore x t => Store x (expr_of t)
  | DoAssign a t => Assign a (expr_of t)
  | DoDmb => Dmb
  | DoAsm t => Asm (expr_of t)
  end.

(** [Fail] is where a false `assert` leads. No path ends there. *)
Inductive instruction :=
| Do (op : operation)
| Branch (test : term) (if_true if_false : nat)
| Choose (alternatives : list nat)
| Jump (target : nat)
| End
| Fail.

(** From the instruction at [pc], control can reach [End] by these atoms. *)
Inductive path (code : list instruction) (pc : nat) : list atom -> Prop :=
| PathEnd :
    nth_error code pc = Some End -> path code pc []
| PathDo op rest :
    nth_error code pc = Some (Do op) -> path code (S pc) rest -> path code pc (atom_of op :: rest)
| PathTrue test yes no rest :
    nth_error code pc = Some (Branch test yes no) -> path code yes rest -> path code pc (Asm (expr_of test) :: rest)
| PathFalse test yes no rest :
    nth_error code pc = Some (Branch test yes no) -> path code no rest ->
    path code pc (Asm (expr_of (Unary Not test)) :: rest)
| PathChoose alternatives target rest :
    nth_error code pc = Some (Choose alternatives) -> In target alternatives -> path code target rest ->
    path code pc rest
| PathJump target rest :
    nth_error code pc = Some (Jump target) -> path code target rest -> path code pc rest.
