"""Directed graphs in Graphviz's DOT. Nodes get generated ids, so users' names appear only as quoted labels.

>>> graph = Digraph()
>>> graph.edge(graph.node("a", 'say "a"'), graph.node("b", "b", shape="box"), "to")
>>> print(*graph.lines(), sep="", end="")
digraph {
  n1 [label="say \\"a\\""];
  n2 [label="b", shape="box"];
  n1 -> n2 [label="to"];
}
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"})


def _quoted(text: str) -> str:
    printable = "".join(c if c.isprintable() or c == "\n" else "\ufffd" for c in text)
    return f'"{printable.translate(_ESCAPES)}"'


def _attributes(attributes: dict[str, str]) -> str:
    listed = ", ".join(
        f"{name}={_quoted(value)}" for name, value in attributes.items() if value or name == "label"
    )
    return f" [{listed}]" if listed else ""


class Digraph:
    def __init__(self) -> None:
        self._ids: dict[Hashable, str] = {}
        self._statements: dict[str, None] = {}

    def node(self, key: Hashable, label: str, **attributes: str) -> str:
        """The id of the node for this key, which the first call declares."""
        if key not in self._ids:
            self._ids[key] = f"n{len(self._ids) + 1}"
            self._statements[self._ids[key] + _attributes({"label": label, **attributes})] = None
        return self._ids[key]

    def edge(self, source: str, target: str, label: str = "", **attributes: str) -> None:
        """An edge between two ids. A repeat is dropped."""
        self._statements[
            f"{source} -> {target}{_attributes(({'label': label} if label else {}) | attributes)}"
        ] = None

    def lines(self) -> Iterator[str]:
        yield "digraph {\n"
        yield from (f"  {statement};\n" for statement in self._statements)
        yield "}\n"
