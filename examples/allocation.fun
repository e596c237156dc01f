(* A partial application allocates nothing, so it stays polymorphic. The value restriction would reject this. *)
let twice = fn f => fn x => let cell = ref x in cell := f (!cell); f (!cell) in
let same = twice (fn x => x) in
let log = ref nil in
((same 1, same true), log)
