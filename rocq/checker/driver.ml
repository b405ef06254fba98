(* Reads certificates from standard input, in the form that docs/proofs.md describes, and prints `valid` or `invalid`
   for each. It decides nothing itself. Input that is no certificate gets its line number and exit 2. *)

open Extracted

exception Malformed of string

let malformed format = Printf.ksprintf (fun cause -> raise (Malformed cause)) format

(* Indices are unary numbers in the checker, so a huge one would only use up the memory. *)
let largest_index = 100_000

let is_decimal word = word <> "" && String.for_all (fun c -> '0' <= c && c <= '9') word
let without_first word = String.sub word 1 (String.length word - 1)
let is_integer word = is_decimal word || (word.[0] = '-' && is_decimal (without_first word))

let index word =
  let rec unary n sum = if n = 0 then sum else unary (n - 1) (S sum) in
  match int_of_string_opt word with
  | Some n when is_decimal word && n <= largest_index -> unary n O
  | _ -> malformed "`%s` is not an index from 0 to %d" word largest_index

(* The argument counts as unsigned, so that the least integer's magnitude fits. *)
let rec positive n =
  if n = 1L then XH
  else
    let half = positive (Int64.shift_right_logical n 1) in
    if Int64.logand n 1L = 0L then XO half else XI half

let integer word =
  match Int64.of_string_opt word with
  | Some 0L when is_integer word -> Z0
  | Some n when is_integer word -> if n > 0L then Zpos (positive n) else Zneg (positive (Int64.neg n))
  | _ -> malformed "`%s` is not a 64-bit integer" word

let unary_operators = [ ("negate", Negate); ("not", Not); ("complement", Complement) ]

let binary_operators =
  [ ("mul", Mul); ("div", Div); ("rem", Rem); ("add", Add); ("sub", Sub); ("shl", Shl); ("shr", Shr);
    ("lt", Less); ("le", AtMost); ("gt", Greater); ("ge", AtLeast); ("eq", Equal); ("ne", Unequal);
    ("bitand", BitAnd); ("bitxor", BitXor); ("bitor", BitOr); ("and", And); ("or", Or) ]

(* The first expression in these words, and the words after it. *)
let rec first_term = function
  | [] -> malformed "an operand is missing"
  | word :: rest -> (
      match (List.assoc_opt word unary_operators, List.assoc_opt word binary_operators) with
      | Some op, _ ->
          let operand, rest = first_term rest in
          (Unary (op, operand), rest)
      | _, Some op ->
          let left, rest = first_term rest in
          let right, rest = first_term rest in
          (Binary (op, left, right), rest)
      | _ when word.[0] = '$' -> (Name (index (without_first word)), rest)
      | _ when is_integer word -> (Int (integer word), rest)
      | _ -> malformed "`%s` is no operator, name or integer" word)

let term words =
  match first_term words with
  | term, [] -> term
  | _, extra :: _ -> malformed "`%s` follows a whole expression" extra

let write thread location value = { writer = index thread; location = index location; written = integer value }

let rec chain = function
  | [] -> []
  | thread :: location :: value :: rest -> write thread location value :: chain rest
  | _ -> malformed "each write needs a thread, a location and a value"

let move = function
  | [] -> { alternative = O; source = Existing }
  | [ "alternative"; n ] -> { alternative = index n; source = Existing }
  | [ "any"; thread; location; value ] -> { alternative = O; source = Any (write thread location value) }
  | "new" :: writes -> { alternative = O; source = New (chain writes) }
  | words -> malformed "`%s` is no move" (String.concat " " words)

let instruction = function
  | [ "load"; register; location ] -> Do (DoLoad (index register, index location))
  | "store" :: location :: value -> Do (DoStore (index location, term value))
  | "assign" :: register :: value -> Do (DoAssign (index register, term value))
  | [ "dmb" ] -> Do DoDmb
  | "asm" :: test -> Do (DoAsm (term test))
  | "branch" :: if_true :: if_false :: test -> Branch (term test, index if_true, index if_false)
  | "choice" :: targets -> Choose (List.map index targets)
  | [ "jump"; target ] -> Jump (index target)
  | [ "end" ] -> End
  | [ "fail" ] -> Fail
  | words -> malformed "`%s` is no line of a certificate" (String.concat " " words)

let event thread number = Node (index thread, index number)

(* While a certificate is being read, each of its lists has the newest entry first. *)
let empty =
  { location_values = []; register_values = []; threads = []; pairing = []; write_order = []; observations = [];
    goal = Int Z0 }

let in_last_thread certificate change =
  match certificate.threads with
  | last :: earlier -> { certificate with threads = change last :: earlier }
  | [] -> malformed "no `thread` line comes before this one"

let add_line c = function
  | [ "location"; x; value ] -> { c with location_values = (index x, integer value) :: c.location_values }
  | [ "register"; a; value ] -> { c with register_values = (index a, integer value) :: c.register_values }
  | [ "thread" ] -> { c with threads = { instructions = []; moves = [] } :: c.threads }
  | [ "pair"; reader; rd; writer; ff ] -> { c with pairing = (event reader rd, event writer ff) :: c.pairing }
  | [ "order"; writer; ff ] -> { c with write_order = event writer ff :: c.write_order }
  | [ "observe"; "register"; thread; a ] ->
      { c with observations = OfRegister (index thread, index a) :: c.observations }
  | [ "observe"; "location"; x ] -> { c with observations = OfLocation (index x) :: c.observations }
  | "move" :: words ->
      let move = move words in
      in_last_thread c (fun thread -> { thread with moves = move :: thread.moves })
  | words ->
      let instruction = instruction words in
      in_last_thread c (fun thread -> { thread with instructions = instruction :: thread.instructions })

let finish c goal =
  let in_order thread = { instructions = List.rev thread.instructions; moves = List.rev thread.moves } in
  { location_values = List.rev c.location_values; register_values = List.rev c.register_values;
    threads = List.rev_map in_order c.threads; pairing = List.rev c.pairing; write_order = List.rev c.write_order;
    observations = List.rev c.observations; goal }

let words line =
  let before_comment = List.hd (String.split_on_char '#' line) in
  let spaced = String.map (function '\t' | '\r' -> ' ' | c -> c) before_comment in
  List.filter (( <> ) "") (String.split_on_char ' ' spaced)

let () =
  let line_number = ref 0 in
  let rec read certificate =
    match words (input_line stdin) with
    | exception End_of_file -> if certificate <> empty then malformed "the last certificate has no `goal` line"
    | words -> (
        incr line_number;
        match words with
        | [] -> read certificate
        | "goal" :: goal ->
            print_endline (if check (finish certificate (term goal)) then "valid" else "invalid");
            read empty
        | words -> read (add_line certificate words))
  in
  try read empty
  with Malformed cause ->
    Printf.eprintf "line %d: %s\n" !line_number cause;
    exit 2
