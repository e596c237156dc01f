(* With a static exponent the recursion unrolls, and only the products are left for run time. *)
let power = fun power n => fn x => if static (n = 0) then 1 else x * power (n - 1) x in
let size = 2 + 1 in
power size (dynamic 5)
