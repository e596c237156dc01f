"""Algorithm W: the typing rules of FUN, once, for every analysis.

A rule gives a type and an effect. It leaves two things to methods that a subclass may replace: the
*discipline* (what an unknown type is, how one type fits another, how a `let` generalises) and the *effects*
(what a function, a call or a primitive's action contributes). Here the discipline is Hindley-Milner's, by
levels, and nothing has an effect.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

from leastfix.constraints.errors import InputError, NoAnswer, Place, ProgramError, suggestion
from leastfix.frontend import syntax, terms
from leastfix.frontend.notation import Notation
from leastfix.frontend.primitives import MAX_ARITY, OPERATORS, PRELUDE, Action, Signature, of_constant
from leastfix.frontend.result import Options
from leastfix.frontend.syntax import Node, Program, TypeExpr
from leastfix.frontend.terms import ARROW, BOOL, CONSTRUCTORS, UNIT, Con, Constructor, Type, Var
from leastfix.frontend.walk import walk

P = TypeVar("P")

# The pieces of an effect, in the order in which they happen, nested as they were put together.
Effect: TypeAlias = "P | tuple[Effect[P], ...]"
PURE: tuple[()] = ()

Typing: TypeAlias = "tuple[Type, Effect[P]]"
Rule: TypeAlias = "Generator[Node, Typing[P], Typing[P]]"


def pieces(effect: Effect[P]) -> Iterator[P]:
    stack = [effect]
    while stack:
        if isinstance(top := stack.pop(), tuple):
            stack.extend(reversed(top))
        else:
            yield top


def both(first: Effect[P], second: Effect[P]) -> Effect[P]:
    return first if second is PURE else second if first is PURE else (first, second)


@dataclass(slots=True, eq=False)
class Scheme:
    """A type whose variables above `level` are quantified; with no level, a plain type."""

    type: Type
    level: int | None = None


class W(Generic[P]):
    """Infers one program. `P` is the type of an effect's pieces."""

    name = "types"
    slots: ClassVar[tuple[str, ...]] = ()  # which of the constructors' annotation slots it fills
    refuses: frozenset[str] = frozenset()  # constructs and prelude names that it does not take

    def __init__(self, program: Program, options: Options) -> None:
        self.program, self.source, self.options = program, program.source, options
        self.level = 0
        self._path = [program.root]
        self._copied = 0
        self.scopes: dict[str, list[Scheme]] = {}
        self.types: dict[Node, Type] = {}
        self.unknowns: dict[tuple[Node, str], Type] = {}
        self.schemes: dict[syntax.Let, Scheme] = {}
        self.prelude_uses: set[Node] = set()
        self._rules: dict[type[Node], Callable[[Any], Rule[P]]] = {
            syntax.Const: self.constant,
            syntax.Name: self.variable,
            syntax.Fn: self.abstraction,
            syntax.Fix: self.fixed_point,
            syntax.App: self.application,
            syntax.Let: self.let,
            syntax.If: self.conditional,
            syntax.Seq: self.sequence,
            syntax.While: self.loop,
            syntax.Raise: self.raising,
            syntax.Handle: self.handling,
            syntax.Spawn: self.spawning,
            syntax.Op: self.operation,
        }

    @property
    def node(self) -> Node:
        """The node whose rule is at work."""
        return self._path[-1]

    def infer(self) -> Typing[P]:
        return walk(self._visit, self.program.root)

    def _visit(self, node: Node) -> Rule[P]:
        if self.refuses and not isinstance(node, syntax.Name):
            self._admit(node, node.name if isinstance(node, syntax.Op) else node.kind)
        self._path.append(node)
        try:
            typing = self.finish(node, *(yield from self._rules[type(node)](node)))
        except terms.TooLarge:
            raise self.too_large(node) from None
        self.types[self._path.pop()] = typing[0]
        return typing

    # The rules. Each reads `premises  ⊢  conclusion`, with `t & φ` for a type and an effect.

    def constant(self, node: syntax.Const) -> Rule[P]:
        return (yield from self._apply(node, of_constant(node), ()))

    def operation(self, node: syntax.Op) -> Rule[P]:
        return (yield from self._apply(node, OPERATORS[node.name], node.operands))

    def _apply(self, node: Node, signature: Signature, operands: Sequence[Node]) -> Rule[P]:
        """op : t1 ... tn -> t,  ei : ti & φi  ⊢  op e1 ... en : t & φ1; ...; φn; its actions"""
        known: dict[str, Type] = {}
        parameters = []
        effect: Effect[P] = PURE
        for operand, parameter in zip(operands, signature.parameters, strict=True):
            found, own = yield operand
            if parameter.name in signature.unconstrained:
                known[parameter.name] = found
            parameters.append(self.build(node, parameter, known))
            self.fit(found, parameters[-1], operand)
            effect = both(effect, own)
        result = self.build(node, signature.result, known)
        return result, both(effect, self.primitive(node, signature, parameters, result))

    def variable(self, node: syntax.Name) -> Rule[P]:
        """x : an instance of its scheme. A prelude function acts once it has all its arguments."""
        if scopes := self.scopes.get(node.name):
            return self.instantiate(node, scopes[-1]), PURE
        if node.name not in PRELUDE:
            known = [*(name for name, scopes in self.scopes.items() if scopes), *PRELUDE]
            raise ProgramError(
                f"unbound variable `{node.name}`", self.place(node), suggestion(node.name, known)
            )
        self._admit(node, node.name)
        self.prelude_uses.add(node)
        signature = PRELUDE[node.name]
        unknowns: dict[str, Type] = {}
        parameters = [self.build(node, parameter, unknowns) for parameter in signature.parameters]
        type = self.build(node, signature.result, unknowns)
        effect = self.primitive(node, signature, parameters, type)
        for parameter in reversed(parameters):
            type = self.construct(ARROW, parameter, type)
            effect = self.function(node, type, effect)
        return type, effect
        yield

    def abstraction(self, node: syntax.Fn, outer: syntax.Fn | None = None) -> Rule[P]:
        """[f : t1 -φ-> t2,] x : t1 ⊢ e : t2 & φ  ⊢  fun f x => e : t1 -φ-> t2"""
        itself = outer.parameter if outer else node.itself
        parameter = self.unknown(node, "parameter")
        self.honour(node, parameter)
        arrow = None
        if itself is not None:
            arrow = self.construct(ARROW, parameter, self.unknown(node, "result"))
            self.honour(outer, arrow)
            self.bind(itself, Scheme(arrow))
        self.bind(node.parameter, Scheme(parameter))
        result, effect = yield from self.function_body(node.body)
        self.scopes[node.parameter].pop()
        if itself is not None and arrow:
            self.scopes[itself].pop()
            self.fit(result, arrow.args[1], node.body)
        arrow = arrow or self.construct(ARROW, parameter, result)
        return arrow, self.function(node, arrow, effect)

    def fixed_point(self, node: syntax.Fix) -> Rule[P]:
        """fix (fn f => fn x => e) is fun f x => e"""
        match node.body:
            case syntax.Fn(itself=None, body=syntax.Fn(itself=None) as inner) as outer:
                return (yield from self.abstraction(inner, outer))
        message = f"the analysis `{self.name}` takes `fix` only as `fix (fn f => fn x => e)`"
        raise InputError(message, self.place(node), "`higher-rank` takes any `fix`")

    def application(self, node: syntax.App) -> Rule[P]:
        """e1 : t2 -φ-> t & φ1,  e2 : t2 & φ2  ⊢  e1 e2 : t & φ1; φ2; φ"""
        function, first = yield node.function
        argument, second = yield node.argument
        arrow = terms.find(function)
        if not (isinstance(arrow, Con) and arrow.constructor is ARROW):
            arrow = self.construct(ARROW, self.unknown(node, "parameter"), self.unknown(node, "result"))
            self.fit(function, arrow, node.function, "this is applied to an argument, but is not a function")
        self.fit(argument, arrow.args[0], node.argument)
        return arrow.args[1], both(both(first, second), self.call(node, arrow))

    def let(self, node: syntax.Let) -> Rule[P]:
        """e1 : t1 & φ1,  x : generalise(t1) ⊢ e2 : t2 & φ2  ⊢  let x = e1 in e2 : t2 & φ1; φ2"""
        outside = self.enter()
        type, first = yield node.bound
        self.schemes[node] = self.generalise(node, outside, type, first)
        self.bind(node.name, self.schemes[node])
        type, second = yield node.body
        self.scopes[node.name].pop()
        return type, both(first, second)

    def conditional(self, node: syntax.If) -> Rule[P]:
        """e0 : bool & φ0,  e1 : t & φ1,  e2 : t & φ2  ⊢  if e0 then e1 else e2 : t & φ0; (φ1 + φ2)"""
        test = yield from self._test(node, node.test)
        result, then, otherwise = yield from self._alternatives(node, node.then, node.otherwise)
        return result, both(test, self.choice(then, otherwise))

    def sequence(self, node: syntax.Seq) -> Rule[P]:
        """e1 : t1 & φ1,  e2 : t2 & φ2  ⊢  e1; e2 : t2 & φ1; φ2"""
        _, first = yield node.first
        type, second = yield node.second
        return type, both(first, second)

    def loop(self, node: syntax.While) -> Rule[P]:
        """e0 : bool & φ0,  e1 : t & φ1  ⊢  while e0 do e1 : unit & φ0; (φ1; φ0)*"""
        test = yield from self._test(node, node.test)
        _, body = yield node.body
        return self.construct(UNIT), self.repetition(test, body)

    def raising(self, node: syntax.Raise) -> Rule[P]:
        """raise s : t & raise s"""
        type = self.unknown(node, "result")
        return type, self.act(node, Action("raise", exception=node.exception), type)
        yield

    def handling(self, node: syntax.Handle) -> Rule[P]:
        """e1 : t & φ1,  e2 : t & φ2  ⊢  handle s as e1 in e2 : t & φ2, or φ1 where φ2 raises s"""
        result, handler, body = yield from self._alternatives(node, node.handler, node.body)
        return result, self.handled(node, handler, body)

    def spawning(self, node: syntax.Spawn) -> Rule[P]:
        """e : t & φ  ⊢  spawn e : unit & spawn φ"""
        _, effect = yield node.body
        return self.construct(UNIT), self.spawned(node, effect)

    def _test(self, node: Node, test: Node) -> Generator[Node, Typing[P], Effect[P]]:
        found, effect = yield test
        boolean = self.construct(BOOL)
        self.fit(found, boolean, test)
        return both(effect, self.act(node, Action("inspect", 0), boolean))

    def _alternatives(
        self, node: Node, one: Node, other: Node
    ) -> Generator[Node, Typing[P], tuple[Type, Effect[P], Effect[P]]]:
        result = self.unknown(node, "result")
        found, first = yield one
        self.fit(found, result, one)
        found, second = yield other
        self.fit(found, result, other, "the alternatives differ in type")
        return result, first, second

    # The discipline

    def unknown(self, node: Node, key: str) -> Type:
        """A type that the rule for `node` must guess."""
        self.unknowns[node, key] = variable = Var(self.level)
        return variable

    def annotation(self, slot: str) -> Var:
        return Var(self.level)

    def construct(self, constructor: Constructor, *args: Type) -> Con:
        """A type with fresh annotations."""
        slots = {slot: self.annotation(slot) for slot in self.slots if slot in constructor.slots}
        return Con(constructor, args, slots) if slots else Con(constructor, args)

    def fit(self, found: Type, expected: Type, node: Node, cause: str = "type mismatch") -> None:
        """The value of `node` is used where the `expected` type is."""
        try:
            terms.unify(found, expected)
        except terms.Clash as clash:
            notation = Notation()
            message = (
                f"{cause}: expected {_short(notation.show(expected))}, found {_short(notation.show(found))}"
            )
            hint = "a type cannot contain itself" if isinstance(clash, terms.Circular) else None
            raise ProgramError(message, self.place(node), hint) from None

    def honour(self, node: syntax.Fn | None, parameter: Type) -> None:
        """Holds a parameter to the type that the program states for it."""
        if node and node.stated:
            self.fit(parameter, self.build(node, node.stated, {}), node)

    def enter(self) -> int:
        """Starts a `let`'s bound expression. Returns the highest level of what is outside it."""
        self.level += 1
        return self.level - 1

    def generalise(self, node: syntax.Let, outside: int, type: Type, effect: Effect[P]) -> Scheme:
        self.level = outside
        if self.generalises(node):
            return Scheme(type, outside if any(terms.variables([type], outside)) else None)
        terms.lower([type], outside)
        return Scheme(type)

    def generalises(self, node: syntax.Let) -> bool:
        return self.options.polymorphism and self.is_value(node.bound)

    def instantiate(self, node: syntax.Name, scheme: Scheme) -> Type:
        if (outside := scheme.level) is None:
            return scheme.type
        copies: dict[Type, Type] = {}
        type = terms.substitute(
            scheme.type, lambda old: Var(self.level) if old.level > outside else old, copies
        )
        self.count_copies(node, len(copies))
        return type

    def count_copies(self, node: Node, parts: int) -> None:
        """Many instances can fill the memory, although each is within the limit on one type."""
        self._copied += parts
        if self._copied > terms.FREE_COPIES + terms.COPIES_PER_NODE * len(self.types):
            limit = f"{terms.FREE_COPIES:,} parts, plus {terms.COPIES_PER_NODE} for each node so far"
            raise NoAnswer(
                "limit", f"the copies of polymorphic types pass the limit of {limit}", self.place(node)
            )

    def function_body(self, body: Node) -> Rule[P]:
        return (yield body)

    # Effects

    def primitive(
        self, node: Node, signature: Signature, parameters: Sequence[Type], result: Type
    ) -> Effect[P]:
        effect: Effect[P] = PURE
        for action in signature.actions:
            effect = both(effect, self.act(node, action, [*parameters, result][action.subject]))
        return effect

    def act(self, node: Node, action: Action, subject: Type) -> Effect[P]:
        """The effect of one action on a value of the type `subject`."""
        if action.verb == "call":
            return self.repetition(PURE, self.call(node, terms.constructed(subject)))
        return PURE

    def function(self, node: Node, arrow: Con, latent: Effect[P]) -> Effect[P]:
        """Annotates a function's type, given its body's effect. Returns the effect of making the closure."""
        return PURE

    def call(self, node: Node, arrow: Con) -> Effect[P]:
        return PURE

    def choice(self, one: Effect[P], other: Effect[P]) -> Effect[P]:
        return both(one, other)

    def repetition(self, test: Effect[P], body: Effect[P]) -> Effect[P]:
        return both(test, body)

    def handled(self, node: syntax.Handle, handler: Effect[P], body: Effect[P]) -> Effect[P]:
        return both(body, handler)

    def spawned(self, node: syntax.Spawn, effect: Effect[P]) -> Effect[P]:
        return effect

    def finish(self, node: Node, type: Type, effect: Effect[P]) -> Typing[P]:
        """Has the last word on every expression."""
        return type, effect

    # Helpers

    def bind(self, name: str, scheme: Scheme) -> None:
        self.scopes.setdefault(name, []).append(scheme)

    def build(self, node: Node, written: TypeExpr, unknowns: dict[str, Type]) -> Type:
        """A written type, with fresh annotations, and the same unknown for each use of a variable."""

        def step(written: TypeExpr) -> Generator[TypeExpr, Type, Type]:
            if written.name.startswith("'"):
                if written.name not in unknowns:
                    unknowns[written.name] = self.unknown(node, written.name)
                return unknowns[written.name]
            args = []
            for arg in written.args:
                args.append((yield arg))
            return self.construct(CONSTRUCTORS[written.name], *args)

        return walk(step, written)

    def is_value(self, node: Node) -> bool:
        """Variables, constants, functions, and pairs and lists of values."""
        stack = [node]
        while stack:
            match stack.pop():
                case syntax.Const() | syntax.Name() | syntax.Fn() | syntax.Fix(syntax.Fn(body=syntax.Fn())):
                    pass
                case syntax.Op("pair" | "::" | "dynamic" | "static", operands):
                    stack += operands
                case syntax.App(syntax.App(syntax.Name("cons") as cons, head), tail) if (
                    cons in self.prelude_uses
                ):
                    stack += head, tail
                case _:
                    return False
        return True

    def calls_prelude(self, node: Node) -> bool:
        """Whether a node hands a prelude function, by name, one of its own arguments."""
        for given in range(1, MAX_ARITY + 1):
            if not isinstance(node, syntax.App):
                break
            node = node.function
            if isinstance(node, syntax.Name) and node in self.prelude_uses:
                return given <= len(PRELUDE[node.name].parameters)
        return False

    def place(self, node: Node) -> Place:
        return self.source.place(node.start, node.end)

    def too_large(self, node: Node) -> NoAnswer:
        message = f"a type here has more parts than the limit of {terms.MAX_TYPE_SIZE:,}"
        return NoAnswer("limit", message, self.place(node))

    def _admit(self, node: Node, construct: str) -> None:
        if construct in self.refuses:
            raise InputError(f"the analysis `{self.name}` does not take `{construct}`", self.place(node))


def _short(text: str) -> str:
    return text if len(text) <= 400 else text[:400] + " ..."
