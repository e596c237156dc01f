(* A pipeline with one process for each function in a list. *)
let node = fn f => fn inp => fn out =>
  spawn ((fun h d => let v = receive inp in send (f v) on out; h d) ()) in
let pipe = fun pipe fs => fn inp => fn out =>
  if isnil fs then node (fn x => x) inp out
  else let ch = channel@C in node (hd fs) inp ch; pipe (tl fs) ch out in
let a = channel@A in let b = channel@B in
pipe ((fn x => x + 1) :: (fn x => x * 2) :: nil) a b; send 3 on a; receive b
