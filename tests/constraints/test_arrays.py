"""Systems from NumPy arrays."""

import numpy as np
import pytest

from leastfix.constraints.errors import InputError
from leastfix.constraints.solution import Solution
from leastfix.constraints.system import System


def test_each_array_is_one_form():
    system = System.from_arrays(
        members=[[0, 1]], subsets=[[1, 2]], loads=[[2, 0]], stores=[[0, 2]], names=["a", "b c", "e\u0301"]
    )
    assert str(system) == '{a} <= "b c"\n"b c" <= é\n*é <= a\na <= *é'
    assert [constraint.line for constraint in system] == [1, 2, 3, 4]


@pytest.mark.parametrize("dtype", [np.int8, np.uint16, np.int64, np.uint64, ">i4"])
def test_any_integer_type_and_layout(dtype):
    columns = np.array([[0, 10], [10, 127]], dtype)
    assert str(System.from_arrays(subsets=columns.T[::-1])) == "10 <= 127\n0 <= 10"


def test_numbers_are_their_digits():
    system = System.from_arrays(subsets=[[-(2**63), 2**63 - 1]])
    system.add(f"a <= {2**63 - 1}")
    assert system.variables() == [str(-(2**63)), str(2**63 - 1), "a"]


def test_no_rows():
    assert len(System.from_arrays()) == len(System.from_arrays(subsets=np.empty((0, 2)), names=[])) == 0


@pytest.mark.parametrize(
    ("rows", "names", "message"),
    [
        ([1, 2], None, "shape"),
        ([[1, 2, 3]], None, "shape"),
        ([[1, 2], [3]], None, "differ in length"),
        ([[1.5, 2]], None, "integers"),
        (np.array([[2**63, 0]], np.uint64), None, "integers below"),
        ([[0, 0], [0, 1]], ["a"], "row 1 of `subsets` holds 1"),
        ([[-1, 0]], ["a"], "row 0 of `subsets` holds -1"),
        ([[0, 0]], ["\ud800"], "surrogate"),
        ([[0, 0]], ["a" * 70_000], "longer than the limit"),
    ],
)
def test_bad_arrays_are_refused(rows, names, message):
    with pytest.raises(InputError, match=message):
        System.from_arrays(subsets=rows, names=names)


def test_names_that_differ_only_in_unicode_form_are_refused():
    forms = ["\u00e9", "e\u0301"]
    with pytest.raises(InputError, match="Unicode form"):
        System.from_arrays(subsets=[[0, 1]], names=forms)
    with pytest.raises(InputError, match="Unicode form"):
        Solution(dict.fromkeys(forms, ()))
