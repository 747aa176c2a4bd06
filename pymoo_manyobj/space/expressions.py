"""Reading a constraint such as "phase_margin >= 60". It is parsed, and never run as Python."""

import ast
import functools
import keyword
import math
import re
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from .declarations import option_index

MOST_CHARACTERS = 2000
MOST_NESTING = 30  # of brackets, functions and operators. A sum counts once, however long

OPERATORS = {ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power, ast.Mod: np.mod}
SIGNS = {ast.LtE: "<=", ast.Lt: "<", ast.GtE: ">=", ast.Gt: ">", ast.Eq: "==", ast.NotEq: "!="}
HOLDS = "holds"
TESTS = {
    ast.LtE: np.less_equal,
    ast.Lt: np.less,
    ast.GtE: np.greater_equal,
    ast.Gt: np.greater,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
OF_ONE = {name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan")}
OF_SEVERAL = {"min": np.minimum, "max": np.maximum}
CONSTANTS = {"pi": math.pi}
QUOTED_NAME = re.compile(r"`([^`]+)`")
TEXT = re.compile(r"'[^']*'|\"[^\"]*\"")
# Python's reserved words that mean nothing here, and so may be names, as "yield" often is.
NAMELIKE = set(keyword.kwlist) - {
    "and",
    "or",
    "not",
    "in",
    "is",
    "if",
    "else",
    "for",
    "True",
    "False",
    "None",
}
KEYWORD = re.compile(rf"\b(?:{'|'.join(NAMELIKE)})\b(?!\s*:)")
HINTS = {
    ast.BitXor: "write ** for a power",
    ast.BoolOp: "list each comparison by itself, or give a function of the dict",
}
ALLOWED = f"it may hold numbers, names, + - * / % **, comparisons, and {', '.join([*OF_ONE, *OF_SEVERAL])}"

Options = Mapping[str, Sequence[Any]]  # of each variable whose options are no numbers
# A term gives its value and whether it is absent, each for one design or as an array for many.
Term = Callable[[Mapping[str, Any]], tuple[Any, Any]]


@dataclass(frozen=True)
class Side:
    text: str
    names: tuple[str, ...]
    term: Term
    variables: Collection[str]
    optional: Collection[str]
    options: Options

    def __reduce__(self) -> tuple[Any, ...]:
        """A term cannot be pickled, so the text is read again."""
        return _side_of, (self.text, self.variables, self.optional, self.options)


def _side_of(text: str, variables: Collection[str], optional: Collection[str], options: Options) -> Side:
    return _Parser(text, variables, optional, options).side()


def comparisons(
    text: str, variables: Collection[str], optional: Collection[str], options: Options | None = None
) -> list[tuple[Side, str, Side]]:
    """Each link of a comparison, which may be chained. The `optional` variables are absent where NaN.

    A statement that is only true or false, such as "metal != 'tin' or heat <= 90", is one link with the sign
    `HOLDS`, and is both of its sides.

    >>> [(a.text, sign, b.text) for a, sign, b in comparisons("0 < x <= 2 * y", "xy", "")]
    [('0', '<', 'x'), ('x', '<=', '2 * y')]
    """
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"a constraint may have at most {MOST_CHARACTERS:,} characters, not {len(text):,}")
    try:
        return _Parser(text, variables, optional, options or {}).comparisons()
    except ValueError as error:
        raise ValueError(f"the constraint {text!r} cannot be read: {error}") from None


class _Parser:
    def __init__(
        self, text: str, variables: Collection[str], optional: Collection[str], options: Options
    ) -> None:
        self._options = options
        self._variables = variables
        self._optional = optional
        self._text = " ".join(text.split()).encode(errors="replace")
        self._names: list[str] = []

    def comparisons(self) -> list[tuple[Side, str, Side]]:
        tree = self._tree()
        if _is_alternative(tree) or self._compared_variable(tree):
            statement = self._side(tree)
            return [(statement, HOLDS, statement)]
        if not isinstance(tree, ast.Compare):
            raise ValueError(HINTS.get(type(tree), "it must be a comparison, such as x + y <= 1"))
        if not all(type(sign) in SIGNS for sign in tree.ops):
            raise ValueError(f"it may compare only with {', '.join(SIGNS.values())}")
        sides = [self._side(node) for node in (tree.left, *tree.comparators)]
        if not any(side.names for side in sides):
            raise ValueError("it names no variable and no measurement")
        return [(sides[i], SIGNS[type(sign)], sides[i + 1]) for i, sign in enumerate(tree.ops)]

    def side(self) -> Side:
        return self._side(self._tree())

    def _tree(self) -> ast.expr:
        # A name in backticks becomes one of the same length, so that the tree points into the user's text.
        source = QUOTED_NAME.sub(lambda match: "_" * len(match[0].encode()), self._text.decode())
        source = KEYWORD.sub(lambda match: "_" * len(match[0]), source)
        if "#" in TEXT.sub("", source):
            raise ValueError("it may hold no comment")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.parse(source, mode="eval").body
        except (RecursionError, MemoryError):
            raise ValueError(f"it is nested more than {MOST_NESTING} deep") from None
        except SyntaxError as error:
            if "nested" in error.msg:
                raise ValueError(f"it is nested more than {MOST_NESTING} deep") from None
            has_lone_equals = re.search(r"(?<![<>=!])=(?!=)", source)
            cure = (
                "write ==, <= or >="
                if has_lone_equals
                else "put a name that has spaces or signs in `backticks`"
            )
            raise ValueError(f"{error.msg} ({cure})") from None

    def _side(self, node: ast.expr) -> Side:
        self._names = []
        term = self._term(node, depth=1)
        return Side(
            self._written(node),
            tuple(dict.fromkeys(self._names)),
            term,
            self._variables,
            self._optional,
            self._options,
        )

    def _written(self, node: ast.expr) -> str:
        """Python would turn the micro sign of a name into the Greek letter."""
        return self._text[node.col_offset : node.end_col_offset].decode()

    def _term(self, node: ast.expr, depth: int) -> Term:
        if depth > MOST_NESTING:
            raise ValueError(f"it is nested more than {MOST_NESTING} deep")
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            return _constant(float(str(int(node.value))) if isinstance(node.value, int) else node.value)
        if isinstance(node, ast.Name):
            name = self._written(node).strip("`")
            if name in self._options:
                raise ValueError(
                    f"it computes with {name!r}, whose options are no numbers: compare it with one, as in "
                    f"{name} == {str(self._options[name][0])!r}"
                )
            return self._name(name)
        if isinstance(node, ast.Compare):
            return self._truth(node, depth)
        if isinstance(node, ast.BoolOp):
            join = np.maximum if isinstance(node.op, ast.Or) else np.minimum
            parts = [self._term(each, depth + 1) for each in node.values]
            return _applied(lambda *truths: functools.reduce(join, truths), parts)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.UAdd | ast.USub):
            sign = np.negative if isinstance(node.op, ast.USub) else np.positive
            return _applied(sign, [self._term(node.operand, depth + 1)])
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            return self._sum(node, depth)
        if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
            return _applied(
                OPERATORS[type(node.op)], [self._term(each, depth + 1) for each in (node.left, node.right)]
            )
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
            return self._call(node.func.id, [self._term(each, depth + 1) for each in node.args])
        hint = HINTS.get(type(getattr(node, "op", None))) or HINTS.get(type(node), ALLOWED)
        raise ValueError(f"{self._written(node)} is not allowed: {hint}")

    def _name(self, name: str) -> Term:
        if name in CONSTANTS and name not in self._variables:
            return _constant(CONSTANTS[name])
        self._names.append(name)
        if name in self._optional:
            return lambda values: (values[name], np.isnan(values[name]))
        return lambda values: (values[name], False)

    def _truth(self, node: ast.Compare, depth: int) -> Term:
        """1 where a comparison holds and 0 where it does not, so that such terms can be counted."""
        if name := self._compared_variable(node):
            return self._is_option(name, node)
        if not all(type(sign) in TESTS for sign in node.ops):
            raise ValueError(f"it may compare numbers only with {', '.join(SIGNS.values())}")
        tests = [TESTS[type(sign)] for sign in node.ops]

        def truth(*values: Any) -> Any:
            holds = [test(values[i], values[i + 1]) for i, test in enumerate(tests)]
            return np.where(np.isnan(sum(values)), np.nan, functools.reduce(np.logical_and, holds))

        return _applied(truth, [self._term(each, depth + 1) for each in (node.left, *node.comparators)])

    def _compared_variable(self, node: ast.expr) -> str | None:
        """The variable with options that a comparison is about, if any."""
        sides = [node.left, *node.comparators] if isinstance(node, ast.Compare) else []
        names = [self._written(side).strip("`") for side in sides if isinstance(side, ast.Name)]
        return next((name for name in names if name in self._options), None)

    def _is_option(self, name: str, node: ast.Compare) -> Term:
        sign, options = node.ops[0], list(self._options[name])
        other = node.comparators[0] if self._written(node.left).strip("`") == name else node.left
        named = other.elts if isinstance(other, ast.Tuple | ast.List | ast.Set) else [other]
        is_plain = len(node.ops) == 1 and isinstance(sign, ast.Eq | ast.NotEq | ast.In | ast.NotIn)
        if not (is_plain and all(isinstance(each, ast.Constant) for each in named)):
            raise ValueError(
                f"it computes with {name!r}, whose options are no numbers: compare it with one by == or !=, "
                f"as in {name} == {str(options[0])!r}"
            )
        places: list[Any] = []
        for value in [ast.literal_eval(self._written(each)) for each in named]:
            places.append(option_index(options, value))
            if places[-1] is None:
                hint = checks.suggestion(str(value), map(str, options))
                raise ValueError(f"{name} has no option {value!r}.{hint}")
        is_negated = isinstance(sign, ast.NotEq | ast.NotIn)
        return _applied(lambda place: 1.0 * np.isin(place, places, invert=is_negated), [self._name(name)])

    def _sum(self, node: ast.expr, depth: int) -> Term:
        """An absent part counts as 0, as an ingredient that is left out does, unless all named ones are."""
        signed = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            signed.append((-1.0 if isinstance(node.op, ast.Sub) else 1.0, node.right))
            node = node.left
        parts = []
        for sign, part in [(1.0, node), *reversed(signed)]:
            n_names = len(self._names)
            parts.append((sign, self._term(part, depth + 1), len(self._names) > n_names))

        def total(values: Mapping[str, Any]) -> tuple[Any, Any]:
            result: Any = 0.0
            all_absent = any(is_named for _, _, is_named in parts)
            for sign, term, is_named in parts:
                value, is_absent = term(values)
                result = result + sign * (value if is_absent is False else np.where(is_absent, 0.0, value))
                if is_named:
                    all_absent = all_absent & is_absent
            return result, all_absent

        return total

    def _call(self, name: str, arguments: list[Term]) -> Term:
        if name in OF_ONE and len(arguments) == 1:
            return _applied(OF_ONE[name], arguments)
        if name in OF_SEVERAL and len(arguments) > 1:
            return _applied(lambda *values: functools.reduce(OF_SEVERAL[name], values), arguments)
        if name in OF_ONE or name in OF_SEVERAL:
            raise ValueError(f"{name} takes {'one argument' if name in OF_ONE else 'two arguments or more'}")
        raise ValueError(
            f"there is no function {name}: {ALLOWED}.{checks.suggestion(name, OF_ONE | OF_SEVERAL)}"
        )


def _is_alternative(node: ast.expr) -> bool:
    is_or = isinstance(node, ast.BoolOp) and isinstance(node.op, ast.Or)
    return is_or and all(isinstance(each, ast.Compare | ast.BoolOp) for each in node.values)  # type: ignore[attr-defined]


def _constant(number: float) -> Term:
    return lambda values: (number, False)


def _applied(function: Callable[..., Any], terms: list[Term]) -> Term:
    def applied(values: Mapping[str, Any]) -> tuple[Any, Any]:
        arguments, absences = zip(*[term(values) for term in terms], strict=True)
        return function(*arguments), functools.reduce(lambda a, b: a | b, absences)

    return applied


def formula(text: str, variables: Collection[str], optional: Collection[str], options: Options) -> Side:
    """Arithmetic on names, such as "lift / drag"."""
    checks.whole("the length of a formula", len(text), 1, MOST_CHARACTERS)
    try:
        return _side_of(text, variables, optional, options)
    except ValueError as error:
        raise ValueError(f"the formula {text!r} cannot be read: {error}") from None
