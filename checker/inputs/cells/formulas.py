"""Parses a plain-text formula into a tree. Nothing in it is ever executed."""

import ast
import math
import re
from collections.abc import Callable

from checker.inputs.cells.grid import Cell
from checker.model.errors import InputError, suggestion
from checker.model.formula import FUNCTIONS, Formula

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_SIGNS = str.maketrans(
    {"^": "**", "×": "*", "·": "*", "−": "-", "²": "**2", "³": "**3", "⁴": "**4", ";": ","}
)
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_ARGUMENTS = {
    **dict.fromkeys(("min", "max"), (2, 100, "two or more values")),
    "bilinear": (5, 5, "x, the x of the knee, the value there, and the slopes below and above"),
    "cone": (
        6,
        6,
        "the ballast's modulus, depth and angle, the sleeper spacing, and the length and width "
        "of half a sleeper's underside",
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


def parse_formula(cell: Cell, lookup: Callable[[str, Cell], Formula]) -> Formula:
    """`lookup` gives what a name stands for, or raises."""
    if len(cell.text) > _LONGEST:
        raise cell.refusal(f"The formula is over {_LONGEST} characters long.", "Shorten it.")
    unreadable = cell.refusal(f"{cell.quoted} is neither a number nor a formula.", _SYNTAX)
    if re.search(r"\d,\d", cell.text):
        cause = f"{cell.quoted} has a comma between digits."
        raise cell.refusal(cause, "In a formula use a decimal point, and a space after a comma.")
    if cell.text.casefold() in ("n/a", "n.a.", "tbc", "tbd", "?"):
        raise cell.refusal(f"{cell.quoted} is not a number.", "Give one, or clear the cell.")
    if "#" in cell.text:
        raise unreadable
    # Names become placeholders, so that none of them means anything to Python's parser.
    names: list[str] = []

    def placeholder(match: re.Match[str]) -> str:
        names.append(match[0])
        return f"_{len(names) - 1}"

    def name_of(node: ast.Name) -> str:
        if not re.fullmatch(r"_[0-9]+", node.id):
            raise unreadable
        return names[int(node.id[1:])]

    unknown: list[InputError] = []

    def convert(node: ast.expr, depth: int) -> Formula:
        if depth > _DEEPEST:
            raise cell.refusal(f"The formula is over {_DEEPEST} operations deep.", "Simplify it.")
        match node:
            case ast.Constant(int() | float() as value):
                return float(value)
            case ast.Name():
                try:
                    return math.pi if name_of(node) == "pi" else lookup(name_of(node), cell)
                except InputError as error:
                    unknown.append(error)
                    return math.nan
            case ast.UnaryOp(ast.UAdd(), operand):
                return convert(operand, depth + 1)
            case ast.UnaryOp(ast.USub(), operand):
                return ("-", 0.0, convert(operand, depth + 1))
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                sides = convert(left, depth + 1), convert(right, depth + 1)
                return (_OPERATORS[type(operator)], *sides)
            case ast.Call(ast.Name() as function, arguments, []):
                name = _function(cell, name_of(function), len(arguments))
                return (name, *(convert(argument, depth + 1) for argument in arguments))
        raise unreadable

    try:
        formula = convert(ast.parse(_NAME.sub(placeholder, _plain(cell.text)), mode="eval").body, 0)
    except InputError:
        raise
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        raise unreadable from None
    if unknown:
        raise InputError(*(problem for error in unknown for problem in error.problems))
    return formula


def _function(cell: Cell, written: str, arguments: int) -> str:
    name = written.casefold()
    if name == "log":
        raise cell.refusal(
            "'log' means different things in different programs.", "Use ln or log10."
        )
    if name not in FUNCTIONS:
        raise cell.refusal(f"'{written}' is not a function.", suggestion(name, FUNCTIONS))
    fewest, most, wanted = _ARGUMENTS.get(name, (1, 1, "one value"))
    if not fewest <= arguments <= most:
        raise cell.refusal(f"{name} has {arguments} values.", f"Give it {wanted}.")
    return name
