"""Parses a plain-text formula into a tree. Nothing in it is ever executed."""

import ast
import math
import re
from collections.abc import Callable
from functools import partial

from checker.inputs.cells.grid import Cell
from checker.inputs.findings import Findings
from checker.model.errors import InputError, suggestion
from checker.model.formula import FUNCTIONS, Formula

Lookup = Callable[[str, Cell], Formula]
"""Gives what a name in a cell stands for, or raises."""

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_SIGNS = str.maketrans(
    {"^": "**", "×": "*", "·": "*", "−": "-", "²": "**2", "³": "**3", "⁴": "**4", ";": ","}
)
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
# The fewest and the most values of a function, and what they are. Other functions take one.
_ARGUMENTS = {
    **dict.fromkeys(("min", "max"), (2, 100, "two or more values")),
    "bilinear": (5, 5, "x, the x of the knee, the value there, and the slopes below and above"),
    "cone": (
        6,
        6,
        "the modulus, depth and angle of the ballast, the sleeper spacing, and the length and "
        "width of the base of half a sleeper",
    ),
    "elastomer": (
        5,
        5,
        "the shear modulus, the two sides, a layer's thickness and the number of layers",
    ),
}
_LONGEST = 1000
_DEEPEST = 100
_SYNTAX = "Give a number, or a formula of numbers, variables, + - * / ^ and brackets."


def _plain(text: str) -> str:
    return text.removeprefix("=").strip().translate(_SIGNS)


def names_written(text: str) -> set[str]:
    return set(_NAME.findall(_plain(text)))


def parse_formula(cell: Cell, lookup: Lookup) -> Formula:
    if len(cell.text) > _LONGEST:
        raise cell.refusal(f"The formula is over {_LONGEST} characters long.", "Shorten it.")
    if re.search(r"\d,\d", cell.text):
        cause = f"{cell.quoted} has a comma between digits."
        raise cell.refusal(cause, "In a formula use a decimal point, and a space after a comma.")
    if cell.text.casefold() in ("n/a", "n.a.", "tbc", "tbd", "?"):
        raise cell.refusal(f"{cell.quoted} is not a number.", "Give a number, or clear the cell.")
    return _Parser(cell, lookup).parse()


class _Parser:
    """Python's parser builds the tree, and only arithmetic is taken from it."""

    def __init__(self, cell: Cell, lookup: Lookup) -> None:
        self._cell = cell
        self._lookup = lookup
        self._names: dict[str, str] = {}
        self._findings = Findings()
        self._unreadable = cell.refusal(f"{cell.quoted} is not a number or a formula.", _SYNTAX)

    def parse(self) -> Formula:
        if "#" in self._cell.text:  # Python would drop the rest as a comment.
            raise self._unreadable
        text = _NAME.sub(self._placeholder, _plain(self._cell.text))
        try:
            formula = self._convert(ast.parse(text, mode="eval").body, 0)
        except InputError:  # It is a ValueError too.
            raise
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
            raise self._unreadable from None
        self._findings.raise_any()
        return formula

    def _placeholder(self, name: re.Match[str]) -> str:
        """So that a name such as 'lambda' means nothing to Python."""
        placeholder = f"_{len(self._names)}"
        self._names[placeholder] = name[0]
        return placeholder

    def _name(self, node: ast.Name) -> str:
        if node.id not in self._names:
            raise self._unreadable
        return self._names[node.id]

    def _convert(self, node: ast.expr, depth: int) -> Formula:
        if depth > _DEEPEST:
            cause = f"The formula is over {_DEEPEST} operations deep."
            raise self._cell.refusal(cause, "Simplify it.")
        convert = partial(self._convert, depth=depth + 1)
        match node:
            case ast.Constant(int() | float() as value):
                return float(value)
            case ast.Name():
                with self._findings.collecting():  # To list all unknown names at once.
                    name = self._name(node)
                    return math.pi if name == "pi" else self._lookup(name, self._cell)
                return math.nan
            case ast.UnaryOp(ast.UAdd(), operand):
                return convert(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return ("-", 0.0, convert(operand))
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return (_OPERATORS[type(operator)], convert(left), convert(right))
            case ast.Call(ast.Name() as function, arguments, []):
                name = _function(self._cell, self._name(function), len(arguments))
                return (name, *map(convert, arguments))
        raise self._unreadable


def _function(cell: Cell, written: str, arguments: int) -> str:
    name = written.casefold()
    if name == "log":
        raise cell.refusal("'log' has different meanings in programs.", "Use ln or log10.")
    if name not in FUNCTIONS:
        raise cell.refusal(f"'{written}' is not a function.", suggestion(name, FUNCTIONS))
    fewest, most, wanted = _ARGUMENTS.get(name, (1, 1, "one value"))
    if not fewest <= arguments <= most:
        raise cell.refusal(f"The function {name} has {arguments} values.", f"Give it {wanted}.")
    return name
