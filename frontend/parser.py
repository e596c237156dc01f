"""Reads FUN. Lark's LALR parser runs `fun.lark` and nodes are built as it reduces, so depth is no limit.

>>> program = parse("let id = fn@I x => x in id 1")
>>> [program.source.point(node) for node in program.root.children()]
['I', 'app@1:28']
"""

from __future__ import annotations

import gc
import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken

from leastfix.constraints.errors import InputError, suggestion
from leastfix.frontend import syntax as ast

_MAX_DIGITS = 4000
_BASE_TYPES = ("int", "bool", "unit")
_POSTFIX_TYPES = ("list", "ref", "chan", "vector")

# A node, and where it starts and ends as written: with its parentheses and its label.
_Written = tuple[ast.Node, int, int]


def parse(text: str, file: str = "<program>") -> ast.Program:
    """The program that `text` spells, or an `InputError`. Offsets count in the normalised `source.text`."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    source = ast.Source(unicodedata.normalize("NFC", text), file)
    collecting = gc.isenabled()
    gc.disable()  # Nodes form no cycles, and the collector would scan the growing tree again and again.
    try:
        return ast.Program(source, _root(source))
    except _Slip as slip:
        start, end, message, hint = slip.args
        if _is_system(source):
            hint = "this looks like a constraint system (.lfx), not a FUN program: try `leastfix solve`"
        raise InputError(message, source.place(start, end), hint) from None
    finally:
        if collecting:
            gc.enable()


class _Slip(Exception):
    """A syntax error, as its start, end, message and hint."""


def _root(source: ast.Source) -> ast.Node:
    code = _mask(source.text)
    if not code.strip():
        raise _Slip(0, 0, "the program is empty", "a program is one expression, such as `1 + 2`")
    try:
        written: Any = _lark().parse(code)
    except UnexpectedCharacters as error:
        raise _stray(source.text, error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        raise _misplaced(source, code, error) from None
    root: ast.Node = written[0]
    return root


@cache
def _lark() -> Lark:
    grammar = Path(__file__).with_name("fun.lark").read_text(encoding="utf-8")
    return Lark(
        grammar, start="expr", parser="lalr", lexer="basic", keep_all_tokens=True, transformer=_Build()
    )


def _mask(text: str) -> str:
    """The text at the same offsets, with comments as spaces, and symbols beyond ASCII as NUL."""
    pieces, depth, done = [], 0, 0
    for mark in re.finditer(r"\(\*|\*\)", text):
        if mark[0] == "(*":
            if not depth:
                pieces.append(text[done : mark.start()])
                done = mark.start()
            depth += 1
        elif not depth:
            raise _Slip(*mark.span(), "found `*)`, but no comment is open", None)
        else:
            depth -= 1
            if not depth:
                pieces.append(" " * (mark.end() - done))
                done = mark.end()
    if depth:
        raise _Slip(
            done, done + 2, "this comment is never closed", "comments nest: each `(*` needs its own `*)`"
        )
    code = "".join(pieces) + text[done:]
    if code.isascii():
        return code
    symbols = (c for c in set(code) if not c.isascii() and not f"a{c}".isidentifier())
    return code.translate({ord(c): " " if c.isspace() or c in "\ufeff\u200b" else "\0" for c in symbols})


def _labelled(node: ast.Node, start: int, last: Any) -> _Written:
    """Closes an atom whose last token may be a label."""
    if last.type == "LABEL":
        if node.label is not None:
            message = f"this expression already has the label `{node.label}`"
            raise _Slip(last.start_pos, last.end_pos, message, "an expression takes one label")
        node.label = last[1:]
    return node, start, last.end_pos


def _label_after_keyword(parts: list[Any]) -> str | None:
    return parts.pop(1)[1:] if isinstance(parts[1], Token) and parts[1].type == "LABEL" else None


def _reaching(form: Any, parts: list[Any], *fields: object) -> _Written:
    """A node that runs from a keyword to the end of its last subexpression."""
    start, end = parts[0].start_pos, parts[-1][2]
    return form(*fields, start=start, end=end, anchor=start), start, end


def _unknown_type(name: Any, expected: str) -> _Slip:
    hint = suggestion(name, _BASE_TYPES + _POSTFIX_TYPES)
    if name in _POSTFIX_TYPES:
        hint = f"`{name}` follows its argument, as in `int {name}`"
    elif name in _BASE_TYPES:
        hint = "join two types with `->` or `*`"
    return _Slip(name.start_pos, name.end_pos, f"found {_quote(name)}, expected {expected}", hint)


class _Build:
    """A method for each alias in the grammar. It gets the rule's tokens and finished parts, in order."""

    def seq(self, parts: list[Any]) -> _Written:
        (first, start, _), sign, (second, _, end) = parts
        return ast.Seq(first, second, start=start, end=end, anchor=sign.start_pos), start, end

    def infix(self, parts: list[Any]) -> _Written:
        (left, start, _), sign, (right, _, end) = parts
        return ast.Op(sign.value, (left, right), start=start, end=end, anchor=sign.start_pos), start, end

    def apply(self, parts: list[Any]) -> _Written:
        (function, start, _), (argument, anchor, end) = parts
        return ast.App(function, argument, start=start, end=end, anchor=anchor), start, end

    def let(self, parts: list[Any]) -> _Written:
        return _reaching(ast.Let, parts, parts[1].value, parts[3][0], parts[5][0])

    def new(self, parts: list[Any]) -> _Written:
        label = _label_after_keyword(parts)
        keyword, name, _, (initial, anchor, end), _, (body, _, _) = parts
        start = keyword.start_pos
        ref = ast.Name("ref", start=start, end=keyword.end_pos, anchor=start, label=label)
        cell = ast.App(ref, initial, start=start, end=end, anchor=anchor)
        return _reaching(ast.Let, parts, name.value, cell, body)

    def function(self, parts: list[Any]) -> _Written:
        label = _label_after_keyword(parts)
        itself = parts[1].value if parts[0].type == "FUN" else None
        written = _reaching(ast.Fn, parts, itself, *parts[-3], parts[-1][0])
        written[0].label = label
        return written

    def parameter(self, parts: list[Any]) -> tuple[str, ast.TypeExpr | None]:
        return (parts[0].value, None) if len(parts) == 1 else (parts[1].value, parts[3])

    def branch(self, parts: list[Any]) -> _Written:
        return _reaching(ast.If, parts, parts[1][0], parts[3][0], parts[5][0])

    def loop(self, parts: list[Any]) -> _Written:
        return _reaching(ast.While, parts, parts[1][0], parts[3][0])

    def handle(self, parts: list[Any]) -> _Written:
        return _reaching(ast.Handle, parts, parts[1].value, parts[3][0], parts[5][0])

    def send(self, parts: list[Any]) -> _Written:
        return _reaching(ast.Op, parts, "send", (parts[1][0], parts[3][0]))

    def prefix(self, parts: list[Any]) -> _Written:
        word, operand = parts[0].value, parts[1][0]
        if word in ("fix", "spawn"):
            return _reaching(ast.Fix if word == "fix" else ast.Spawn, parts, operand)
        return _reaching(ast.Op, parts, word, (operand,))

    def throw(self, parts: list[Any]) -> _Written:
        start, end = parts[0].start_pos, parts[1].end_pos
        return ast.Raise(parts[1].value, start=start, end=end, anchor=start), start, end

    def variable(self, parts: list[Any]) -> _Written:
        start, end = parts[0].start_pos, parts[0].end_pos
        return ast.Name(parts[0].value, start=start, end=end, anchor=start), start, end

    def literal(self, parts: list[Any]) -> _Written:
        word, start, end = parts[0].value, parts[0].start_pos, parts[0].end_pos
        node: ast.Node
        if word == "ref":
            node = ast.Name(word, start=start, end=end, anchor=start)
        elif word == "channel":
            node = ast.Op(word, (), start=start, end=end, anchor=start)
        elif len(word) > _MAX_DIGITS:
            raise _Slip(
                start, end, f"this integer has {len(word):,} digits; the limit is {_MAX_DIGITS:,}", None
            )
        else:
            node = ast.Const(
                int(word) if word.isdigit() else word == "true", start=start, end=end, anchor=start
            )
        return _labelled(node, start, parts[-1])

    def unit(self, parts: list[Any]) -> _Written:
        start = parts[0].start_pos
        return _labelled(ast.Const(None, start=start, end=parts[1].end_pos, anchor=start), start, parts[-1])

    def group(self, parts: list[Any]) -> _Written:
        return _labelled(parts[1][0], parts[0].start_pos, parts[-1])

    def pair(self, parts: list[Any]) -> _Written:
        start = parts[0].start_pos
        node = ast.Op("pair", (parts[1][0], parts[3][0]), start=start, end=parts[4].end_pos, anchor=start)
        return _labelled(node, start, parts[-1])

    def base_type(self, parts: list[Any]) -> ast.TypeExpr:
        if parts[0].type == "NAME" and parts[0] not in _BASE_TYPES:
            raise _unknown_type(parts[0], "a type: `int`, `bool`, `unit` or a variable such as `'a`")
        return ast.TypeExpr(parts[0].value)

    def postfix_type(self, parts: list[Any]) -> ast.TypeExpr:
        if parts[1] not in _POSTFIX_TYPES:
            raise _unknown_type(parts[1], "`list`, `ref`, `chan` or `vector`")
        return ast.TypeExpr(parts[1].value, (parts[0],))

    def infix_type(self, parts: list[Any]) -> ast.TypeExpr:
        return ast.TypeExpr(parts[1].value, (parts[0], parts[2]))

    def group_type(self, parts: list[Any]) -> Any:
        return parts[1]


_END = "the end of the program"
_OPENERS = {
    "in": ("let", "new", "handle"),
    "then": ("if",),
    "else": ("if",),
    "do": ("while",),
    "on": ("send",),
    ")": ("(",),
}
_LOOSE = ("LET", "NEW", "FN", "FUN", "IF", "WHILE", "HANDLE", "SEND", "RAISE", "PREFIX")

# Patterns for the text at a character that starts no token.
_STRAY_HINTS = (
    (r"&&|\|\|", "write `if a then b else false` for `and`, and `if a then true else b` for `or`"),
    (r"#|//|/\*", "comments are written `(* like this *)`"),
    (r"[/%]", "the arithmetic operators are `+`, `-` and `*`"),
    (r"[\[\]]", "lists are written `1 :: 2 :: nil`"),
    (r"[{}]", "group with parentheses"),
    (r"[\"']", "FUN has no strings or characters"),
    (r"[\\.⇒→]", "a function is written `fn x => e`"),
    (r"[≤≥≠]", "the comparisons are `=`, `<>`, `<`, `<=`, `>` and `>=`"),
    (r"~", "write a negative number as `(0 - 1)`"),
    (r"@", "a label follows `@` directly, as in `fn@L x => x`"),
    (r"\d+\.", "FUN's only numbers are integers"),
    (r"\d", "an integer has only the digits 0 to 9, and a name starts with a letter"),
)

# Patterns for `CODE§TOKEN§EXPECTED`, where CODE comes before the misplaced token. The first match wins.
_HINTS = (
    (r"=§=§", "equality is written `=`"),
    (r"!§=§", "inequality is written `<>`"),
    (r"\blet\s+rec\s+\S*\s*§.*§`=`", "write recursion as `let f = fun f x => ... in ...`"),
    (r"\blet\s+val\s+§", "`let` needs no `val`: write `let x = ... in ...`"),
    (r"\blet\s+§fun§", "`fun` is a keyword; define a function as `let f = fun f x => ... in ...`"),
    (r"§:=§`=`", "`let` binds with `=`; `new x := ... in ...` makes a cell"),
    (r"§[\w'(]+§`=`", "`let` takes no parameters: write `let f = fn x => ... in ...`"),
    (r"§(->|=)§`=>`", "a function's body follows `=>`"),
    (r"§=>§.*`->`", "a function type is written with `->`"),
    (r"§[\w'(]+§`=>`", "a function takes one parameter: write `fn x => fn y => ...`"),
    (
        r"\bfun(@\S+)?\s+\S+\s*§[-=]>§",
        "`fun f x => e` names itself first; `fn x => e` does not",
    ),
    (r"§\)§`:`", "write `fn x => e`, or state a type: `fn (x : int) => e`"),
    (r"§:§", "only a parameter states a type, as in `fn (x : int) => e`"),
    (r"§\*§.*`->`", "`*` makes pairs only: write `a * (b * c)`"),
    (r"§,§`\)`", "tuples are pairs: write `(a, (b, c))`"),
    (r"§-§an expression", "there is no unary minus: write `(0 - x)`"),
    (r";\s*§.*§an expression", "`;` goes between two expressions, not after the last"),
    (r"§@", "labels go on `fn`, `fun`, `new`, `ref`, `channel` and constants; otherwise write `(e)@L`"),
    (r"§_§", "`_` binds nothing, so it cannot be used as a name"),
)


def _quote(word: str) -> str:
    return f"`{word[:30]}{'...' if len(word) > 30 else ''}`"


def _stray(text: str, at: int) -> _Slip:
    rest = text[at : at + 100]
    number = re.match(r"\d[\w'.]*", rest)
    word = number[0] if number else rest[0]
    found = _quote(word) if word.isprintable() else f"the character U+{ord(word):04X}"
    hint = next((hint for pattern, hint in _STRAY_HINTS if re.match(pattern, rest)), None)
    return _Slip(at, at + len(word), f"found {found}, which is not part of FUN", hint)


def _misplaced(source: ast.Source, code: str, error: Any) -> _Slip:
    token, parser = error.token, error.interactive_parser
    accepted = parser.accepts()
    expected = _expected(accepted)
    ended = token.type == "$END"
    start, end = (len(code.rstrip()),) * 2 if ended else (token.start_pos, token.end_pos)
    context = f"{code[max(start - 100, 0) : start]}§{token[:100]}§{expected}"
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, context)), None)
    if token.type in _LOOSE and "TRUE" in accepted:
        hint = f"as an argument or operand, `{token} ...` needs parentheses"
        if "IN" in accepted:
            hint = f"is an `in` missing before this? Otherwise `{token} ...` needs parentheses"
    elif token.isalpha() and token.type != "NAME" and expected.startswith("a name"):
        hint = hint or f"`{token}` is a keyword, so it cannot be a name"
    elif token.type in ("EQUAL", "COMPARE") and (expected == _END or expected.strip("`") in _OPENERS):
        hint = "comparisons do not chain: write `if a < b then b < c else false`"
    hint = hint or _unclosed(source, expected, parser.parser_state.value_stack)
    return _Slip(start, end, f"found {_END if ended else _quote(token)}, expected {expected}", hint)


def _expected(accepted: set[str]) -> str:
    """The accepted terminals in plain words, without the operators and arguments that could always follow."""
    if "$END" in accepted or not accepted:
        return _END
    if accepted & {"PLUS", "SEMICOLON", "COMMA"}:
        accepted = accepted & {"IN", "THEN", "ELSE", "DO", "ON", "RPAR"}
    elif "TRUE" in accepted:
        return "an expression"
    elif "TYPE_VARIABLE" in accepted:
        return "a type"
    elif "REF" in accepted:
        return "`)` or `->`"
    elif "NAME" in accepted:
        return "a name"
    return " or ".join(sorted(f"`{_lark().get_terminal(name).pattern.value}`" for name in accepted))


def _unclosed(source: ast.Source, expected: str, stack: list[Any]) -> str | None:
    """Names the construct that still waits for the expected word."""
    closer, closed = expected.strip("`"), 0
    tokens: list[Any] = [part for part in stack if isinstance(part, Token)]
    for token in reversed(tokens):
        if token == closer:
            closed += 1
        elif token in _OPENERS.get(closer, ()):
            if not closed:
                line, column = source.position(token.start_pos)
                return f"the `{token}` at line {line}, column {column} needs its `{closer}`"
            closed -= 1
    return None


def _is_system(source: ast.Source) -> bool:
    """Whether text that failed to parse is more likely `.lfx`: one inclusion a line, and no keywords."""
    if source.file.endswith((".lfx", ".lfx.gz")):
        return True
    lines = [
        code for line in source.text[:10_000].split("\n")[:50] if (code := line.partition("#")[0].strip())
    ]
    if not lines or any(re.search(r"\b(let|fn|fun|if|while)\b|\(\*", line) for line in lines):
        return False
    inclusions = sum(bool(re.search("<=|>=|[⊆⊇]", line)) for line in lines)
    return inclusions >= max(len(lines) - 1, 1 if re.search(r"[{|⊆⊇]|->|^\*", lines[0]) else 2)
