(* One polymorphic function, used on two cells, keeps their effects apart. *)
let add = fn cell => fn n => cell := !cell + n in
new@Balance balance := 100 in
new@Audit audit := 0 in
let deposit = fn amount => add audit 1; add balance amount in
let peek = fn u => !balance in
deposit 20; deposit 3; peek ()
