(* Each call of fib gets regions of its own, and frees them when it returns. *)
let fib = fun fib n => if n < 2 then 1 else fib (n - 1) + fib (n - 2) in
fib 15
