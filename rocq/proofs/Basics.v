(** Facts about memories, expressions and finite choices. *)

From Coq Require Export Lia.
From Litflow Require Export Memory.

Ltac invert H := inversion H; subst; clear H.

(** Splits on each comparison of numbers, as [update] makes. *)
Ltac compare_all :=
  unfold update in *;
  repeat match goal with
  | |- context [?a =? ?b] => destruct (Nat.eqb_spec a b)
  | H : context [?a =? ?b] |- _ => destruct (Nat.eqb_spec a b)
  end.

Lemma nth_error_snoc {A} (l : list A) last i a :
  nth_error (l ++ [last]) i = Some a <-> nth_error l i = Some a \/ (i = length l /\ a = last).
Proof.
  revert i. induction l as [|first l IH]; intros [|i]; cbn.
  - intuition congruence.
  - destruct i; cbn; intuition congruence.
  - intuition congruence.
  - rewrite IH. intuition congruence.
Qed.

Lemma message_bound M t w : message M t = Some w -> 0 < t <= length M.
Proof.
  destruct t; cbn; [discriminate|]. intros H.
  assert (t < length M) by (apply nth_error_Some; congruence). lia.
Qed.

Lemma message_snoc M last t w :
  message (M ++ [last]) t = Some w <-> message M t = Some w \/ (t = length M + 1 /\ w = last).
Proof.
  destruct t; cbn; [|rewrite nth_error_snoc]; intuition (try congruence; try lia); right; split; auto; lia.
Qed.

Lemma message_app M more t : t <= length M -> message (M ++ more) t = message M t.
Proof. destruct t; cbn; auto. intros. apply nth_error_app1. lia. Qed.

Lemma owns_snoc M w τ t : owns (M ++ [w]) τ t <-> owns M τ t \/ (t = length M + 1 /\ writer w = τ).
Proof.
  unfold owns. setoid_rewrite message_snoc. split.
  - intros (u & [H | [-> ->]] & Hτ); eauto.
  - intros [(u & H & Hτ) | [-> Hτ]]; eauto.
Qed.

Lemma owns_nil τ t : ~ owns [] τ t.
Proof. intros (w & H%message_bound & _). cbn in H. lia. Qed.

Lemma holds_bound {I : Initial} M t x v : holds M t x v -> t <= length M.
Proof. intros [[-> _] | [τ H%message_bound]]; lia. Qed.

Lemma final_value_spec {I : Initial} M x :
  exists t, holds M t x (final_value M x) /\ forall t', t < t' -> ~ writes M t' x.
Proof.
  induction M as [|[τ y v] M (t & Hholds & Hlast)] using rev_ind.
  - exists 0. split; [now left|]. intros t' _ (w & H%message_bound & _). cbn in H. lia.
  - unfold final_value. rewrite fold_left_app. cbn. destruct (Nat.eqb_spec y x) as [-> | Hother].
    + exists (length M + 1). split; [right; exists τ; apply message_snoc; auto|].
      intros t' Hlate (w & H%message_bound & _). rewrite app_length in H. cbn in H. lia.
    + exists t. split.
      * destruct Hholds as [H | [σ H]]; [now left | right; exists σ; apply message_snoc; auto].
      * intros t' Hlate (w & [H | [_ ->]]%message_snoc & Hx); [|auto]. apply (Hlast t' Hlate). now exists w.
Qed.

Lemma value_ext f g e : (forall a, f a = g a) -> value f e = value g e.
Proof. intros H. induction e; cbn; congruence. Qed.

Lemma finite_choice {A} (default : A) n (R : nat -> A -> Prop) :
  (forall i, i < n -> exists a, R i a) -> exists f, forall i, i < n -> R i (f i).
Proof.
  induction n as [|n IH]; intros H; [exists (fun _ => default); lia|].
  destruct IH as [f Hf]; [auto|]. destruct (H n) as [a Ha]; [lia|].
  exists (update f n a). intros i Hi. compare_all; [now subst | apply Hf; lia].
Qed.

Lemma finite_search n (R : nat -> Prop) :
  (forall i, R i \/ ~ R i) -> (exists i, i < n /\ R i) \/ (forall i, i < n -> ~ R i).
Proof.
  intros Hdec. induction n as [|n [(i & Hi & H) | IH]]; [right; lia | left; eauto|].
  destruct (Hdec n); [left; eauto | right].
  intros i Hi. destruct (Nat.eq_dec i n) as [->|]; [auto | apply IH; lia].
Qed.
