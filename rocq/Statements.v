(** All that is proved. Each word here is defined in definitions/, but for [check], which is in checker/. Nothing in
    proofs/ needs to be read. *)

From Litflow Require Import Operational Parallel Composition Matches Certificate Misreadings.
From Litflow Require Check Soundness Completeness ToTuples CheckSound Unprovable Unreachable.

(** * The repaired rules *)

(** Theorem 1. A valid outline has a memory, and the program can finish with it, in a state that matches the outline. *)
Theorem soundness : forall (I : Initial) P E C,
  valid P E C ->
  exists T M, is_memory_of (length P) E C M /\ reaches P T M /\ finished P T /\
    forall τ, τ < length P -> matches (stamp E C τ) (E τ) τ (snd (T τ)) M.
Proof. exact @Soundness.valid_reaches_its_memory. Qed.

(** Theorem 1 in the paper's form: every state that matches the outlines and has no open promise is reached. That the
    outlines compose need not be assumed. *)
Theorem soundness_for_every_match : forall (I : Initial) P E ψ ts M,
  (forall τ, τ < length P ->
    outline (rule τ) ini (code P τ) (E τ) /\ matches (ψ τ) (E τ) τ (ts τ) M /\ no_promises (ts τ)) ->
  (forall t w, message M t = Some w -> writer w < length P) ->
  exists T, reaches P T M /\ finished P T /\ forall τ, τ < length P -> same_state (snd (T τ)) (ts τ).
Proof. exact @Soundness.matching_reached. Qed.

(** Theorem 2. Each state in which the program can finish matches a valid outline. *)
Theorem completeness : forall (I : Initial) P T M,
  reaches P T M -> finished P T ->
  exists E C, valid P E C /\ is_memory_of (length P) E C M /\
    forall τ, τ < length P -> matches (stamp E C τ) (E τ) τ (snd (T τ)) M.
Proof. exact @Completeness.reaches_valid. Qed.

(** Both, for what a claim can see: the registers and the memory. *)
Theorem provable_iff_reachable : forall (I : Initial) P values M,
  provable P values M <-> reachable P values M.
Proof. split; [apply Soundness.provable_reachable | apply Completeness.reachable_provable]. Qed.

(** Parallel with the paper's tuples and conflicts admits the same memories as Parallel with a pairing, and each of its
    linearisations spells a memory. *)
Theorem parallel_as_printed : forall (I : Initial) P E,
  P <> [] -> (forall τ, τ < length P -> outline (rule τ) ini (code P τ) (E τ)) ->
  let n := length P in
  (forall M, (exists C sequence, composes n E C sequence /\ spells n E sequence M) <->
             (exists C, interference_free n E C /\ is_memory_of n E C M)) /\
  (forall C sequence, composes n E C sequence -> exists M, spells n E sequence M).
Proof. split; [now apply ToTuples.composes_iff_pairing | now apply ToTuples.composes_has_memory]. Qed.

(** * The checker *)

Theorem checker_soundness : forall c, Check.check c = true -> proves_its_goal c.
Proof. exact CheckSound.check_sound. Qed.

(** * The rules with one repair undone *)

Import Errata.
Local Existing Instance zeros.

Theorem incomplete_without_read_any :
  can reachable sb_dmbs sb_dmbs_outcome /\
  ~ can (provable_by without_read_any id) sb_dmbs sb_dmbs_outcome.
Proof. exact (conj Unprovable.sb_dmbs_reachable Unprovable.sb_dmbs_unprovable). Qed.

Theorem unsound_if_restrictions_only_colour_flows :
  can (provable_by rule only_colouring) unordered_source unordered_source_outcome /\
  ~ can reachable unordered_source unordered_source_outcome.
Proof. exact (conj Unreachable.UnorderedSource.has_outline Unreachable.unordered_source_unreachable). Qed.

Theorem incomplete_if_restrictions_add_flows :
  can reachable restriction_is_no_flow restriction_is_no_flow_outcome /\
  ~ can (provable_by rule adding_flows) restriction_is_no_flow restriction_is_no_flow_outcome.
Proof. exact (conj Unprovable.restriction_is_no_flow_reachable Unprovable.restriction_is_no_flow_unprovable). Qed.

Theorem unsound_if_stores_follow_only_last_tests :
  can (provable_by after_last_tests id) equal_tests equal_tests_outcome /\
  ~ can reachable equal_tests equal_tests_outcome.
Proof. exact (conj Unreachable.EqualTests.has_outline Unreachable.equal_tests_unreachable). Qed.
