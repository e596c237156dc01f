from collections import Counter
from itertools import product

from leastfix import System
from leastfix.encoders.numbering import NONE, Numbering


def test_exactly_the_named_and_the_shared_cells_have_ids():
    atoms, fields = ["a", "a.b", "a.b.c", "a.", "z"], ["b", "c", "b.c", ".c", "y"]
    lines = [f"{{{', '.join(atoms)}}} <= p", "*p <= z.y", *(f"p->{field} <= q" for field in fields)]
    numbering = Numbering(System("\n".join(lines)))
    pairs = list(product(numbering.atoms.of.values(), [NONE, *numbering.fields.of.values()]))
    routes = Counter(numbering.cell(*pair) for pair in pairs)
    wanted = {name for name, count in routes.items() if count > 1} | {"z.y"}
    assert wanted == {"a.b", "a.b.c", "a..c", "z.y"}
    assert {(atom, field): numbering.variables.name(cell) for atom, field, cell in numbering.cells()} == {
        pair: numbering.cell(*pair) for pair in pairs if numbering.cell(*pair) in wanted
    }
