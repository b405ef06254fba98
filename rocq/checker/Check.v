(** The checker's second half: Parallel and the goal.

    It computes no transitive closure. Each event gets a time: its place in the order if it is in memory, and otherwise
    the latest time of the events that it is after. The flows and the restrictions are then comparisons of times. *)

From Litflow Require Export Replay.

Definition write_eq_dec (v w : write) : {v = w} + {v <> w}.
Proof. decide equality; auto using Nat.eq_dec, Z.eq_dec. Defined.

Definition has_message (M : memory) (t : timestamp) (w : write) : bool :=
  match message M t with Some v => if write_eq_dec v w then true else false | None => false end.

Definition is_write_to (M : memory) (x : loc) (t : timestamp) : bool :=
  match message M t with Some w => location w =? x | None => false end.

(** * One thread against the memory *)

Definition keeps_content (M : memory) (E : structure) (time : event -> timestamp) (e : event) : bool :=
  match label_of E e with Some (Rd w | Ff w) => has_message M (time e) w | _ => true end.

Definition keeps_arrows (E : structure) (time : event -> timestamp) (arrow : event * list event) : bool :=
  let (e, causes) := arrow in
  forallb (fun d => if labelled E in_memory e then time d <? time e else time d <=? time e) causes.

Definition keeps_restriction (M : memory) (time : event -> timestamp) (load : event * loc * event) : bool :=
  let '(last, x, bar) := load in
  negb (existsb (is_write_to M x) (seq (S (time last)) (time bar - S (time last)))).

Definition fits (M : memory) (s : sketch) (time : event -> timestamp) : bool :=
  let E := assertion s in
  (time 0 =? 0) &&
  forallb (keeps_content M E time) (seq 0 (size E)) &&
  forallb (keeps_arrows E time) (arrows s) &&
  forallb (keeps_restriction M time) (restricted s).

(** * All the threads *)

Section Threads.
Variable sketches : list sketch.

Definition sketch_of (τ : tid) : sketch := nth τ sketches start.
Definition assertion_of (τ : tid) : structure := assertion (sketch_of τ).

(** The message at t is that of an ff with that time, in its writer's assertion. *)
Definition is_fulfilled (M : memory) (time : tid -> event -> timestamp) (t : timestamp) : bool :=
  match message M t with
  | Some w =>
      let E := assertion_of (writer w) in
      (writer w <? length sketches) && existsb (fun e => labelled E fulfills e && (time (writer w) e =? t)) (seq 0
        (size E))
  | None => true
  end.

Definition all_fit (M : memory) (time : tid -> event -> timestamp) : bool :=
  forallb (fun τ => fits M (sketch_of τ) (time τ)) (seq 0 (length sketches)) &&
  forallb (is_fulfilled M time) (seq 1 (length M)).

Definition times (C : configuration) (τ : tid) : list timestamp :=
  let time_of earlier '(e, causes) :=
    if labelled (assertion_of τ) in_memory e then stamp assertion_of C τ e
    else list_max (map (fun d => nth d earlier 0) causes) in
  fold_left (fun earlier arrow => earlier ++ [time_of earlier arrow]) (arrows (sketch_of τ)) [0].

Definition write_of (m : node) : option write :=
  match m with
  | Node τ e => match label_of (assertion_of τ) e with Some (Ff w) => Some w | _ => None end
  | Start => None
  end.

End Threads.

Fixpoint all_some {A} (options : list (option A)) : option (list A) :=
  match options with
  | [] => Some []
  | Some first :: rest => option_map (cons first) (all_some rest)
  | None :: _ => None
  end.

Definition configuration_of (c : certificate) : configuration := {|
  partner τ e :=
    match find (fun entry => if node_eq_dec (fst entry) (Node τ e) then true else false) (pairing c) with
    | Some entry => snd entry
    | None => Start
    end;
  order := write_order c |}.

Fixpoint replay_all {I : Initial} (τ : tid) (threads : list thread_proof) : list (option (list atom * sketch)) :=
  match threads with
  | [] => []
  | thread :: rest => replay τ (instructions thread) start 0 (moves thread) :: replay_all (S τ) rest
  end.

(** If the outline is valid: the threads' paths, the labels of their last assertions, and the memory. *)
Definition check_outline (c : certificate) : option (list (list atom) * list (list label) * memory) :=
  match all_some (@replay_all (initial_of c) 0 (threads c)) with
  | Some replayed =>
      let sketches := map snd replayed in
      let table := map (times sketches (configuration_of c)) (seq 0 (length sketches)) in
      match all_some (map (write_of sketches) (write_order c)) with
      | Some M =>
          if all_fit sketches M (fun τ e => nth e (nth τ table []) 0)
          then Some (map fst replayed, map (fun s => labels (assertion s)) sketches, M) else None
      | None => None
      end
  | None => None
  end.

Definition final_registers (c : certificate) (finals : list (list label)) (τ : tid) : reg -> val :=
  @register (initial_of c) (nth τ finals [Ini]).

Definition check (c : certificate) : bool :=
  match check_outline c with
  | Some (_, finals, M) =>
      let of_name := observe c (final_registers c finals) M in
      is_defined of_name (goal c) && is_true (value of_name (expr_of (goal c)))
  | None => false
  end.
