(* The parameter f is used twice, and the two uses are kept apart. *)
let h = fn@H f => (if (f false@a)@first then (f true@b)@second else false@c)@test in
let id = fn@Id x => x in
(h id)@call
