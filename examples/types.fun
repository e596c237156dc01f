(* Let-polymorphism: one map serves two element types. *)
let map = fun map f => fn l => if isnil l then nil else f (hd l) :: map f (tl l) in
let numbers = 1 :: 2 :: 3 :: nil in
(map (fn n => n * n) numbers, map not (map (fn n => n < 2) numbers))
