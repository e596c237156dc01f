(* Which function does each call site call? *)
let twice = fn@Twice f => fn@Both x => (f (f x)@inner)@outer in
let inc = fn@Inc n => n + 1 in
let double = fn@Double n => n * 2 in
let step = ref inc in
step := (twice double)@make;
(!step 5)@use
