(* A handler removes its exception, and adds its own only where it can run. *)
let checked = fn n => if n < 0 then raise negative else n in
let guarded = fn f => handle negative as raise invalid in f () in
let safe = fn u => guarded (fn u => 7) in
let risky = fn n => guarded (fn u => checked n) in
handle invalid as 0 in safe () + risky (hd (1 :: nil))
