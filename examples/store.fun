(* Scratch space is masked and can live on the stack. Only the map that shares no state is parallel. *)
let counter = fn start => let count = ref@Count start in fn step => count := !count + step in
let square = fn n => let scratch = ref@Scratch n in scratch := !scratch * n in
let numbers = (vector_iota)@Numbers 4 in
let squares = (vector_map)@Squares square numbers in
(vector_map)@Sums (counter 0) squares
