"""The formulary's conditions on a patient, such as `egfr < 30 and not pacemaker`.

They are parsed with Python's grammar but never run as Python: only the forms below are accepted. A value that the case
does not give is a range, so that a condition can come out unknown, and say what would settle it.
"""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Protocol

from ecgstation.prescribing.ranges import TRUE, Range, added, all_of, any_of, less, multiplied, negated

LOOKUPS = ("dx", "ecg", "takes", "allergic", "reacted")
LONGEST_CHARACTERS = 2000


class Scope(Protocol):
    def value(self, name: str) -> Range: ...

    def look_up(self, function: str, argument: str) -> Range: ...


_Evaluate = Callable[[Scope], Range]
_COMPARISONS: Mapping[type[ast.cmpop], Callable[[Range, Range], Range]] = {
    ast.Lt: less,
    ast.Gt: lambda a, b: less(b, a),
    ast.LtE: lambda a, b: negated(less(b, a)),
    ast.GtE: lambda a, b: negated(less(a, b)),
}
_ARITHMETIC: Mapping[type[ast.operator], Callable[[Range, Range], Range]] = {ast.Add: added, ast.Mult: multiplied}
_RESOLVERS: Mapping[str, Callable[[Range], Range]] = {
    "maybe": lambda truth: Range.exactly(truth.maybe),
    "surely": lambda truth: Range.exactly(truth.surely),
}


@dataclass(frozen=True)
class Expression:
    text: str
    evaluate: _Evaluate = field(compare=False, repr=False)
    names: tuple[str, ...] = ()
    lookups: tuple[tuple[str, str], ...] = ()


ALWAYS = Expression("", lambda scope: TRUE)


def parse(text: str) -> Expression:
    """Raises ValueError."""
    if len(text) > LONGEST_CHARACTERS:
        raise ValueError("is too long; name its parts under [terms]")
    try:
        tree = ast.parse(" ".join(text.split()), mode="eval").body
        compiler = _Compiler()
        evaluate = compiler.compile(tree)
    except (SyntaxError, RecursionError, MemoryError) as error:
        raise ValueError(f"cannot be read as a condition: {text!r}") from error
    return Expression(text, evaluate, tuple(dict.fromkeys(compiler.names)), tuple(compiler.lookups))


class _Compiler:
    def __init__(self) -> None:
        self.names: list[str] = []
        self.lookups: list[tuple[str, str]] = []

    def compile(self, node: ast.expr) -> _Evaluate:
        match node:
            case ast.Constant(value=int() | float() as number):
                constant = Range.exactly(number)
                return lambda scope: constant
            case ast.Name(id=name):
                self.names.append(name)
                return lambda scope: scope.value(name)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                inner = self.compile(operand)
                return lambda scope: negated(inner(scope))
            case ast.BoolOp(op=operator, values=values):
                join, parts = all_of if isinstance(operator, ast.And) else any_of, list(map(self.compile, values))
                return lambda scope: join(part(scope) for part in parts)
            case ast.BinOp(left=left, op=operation, right=right) if type(operation) in _ARITHMETIC:
                work, a, b = _ARITHMETIC[type(operation)], self.compile(left), self.compile(right)
                return lambda scope: work(a(scope), b(scope))
            case ast.Compare(left=left, ops=tests, comparators=others) if all(type(t) in _COMPARISONS for t in tests):
                steps = list(zip(tests, pairwise(map(self.compile, [left, *others])), strict=True))
                return lambda scope: all_of(_COMPARISONS[type(test)](a(scope), b(scope)) for test, (a, b) in steps)
            case ast.Call(func=ast.Name(id=function), args=[only], keywords=[]) if function in _RESOLVERS:
                inner = self.compile(only)
                return lambda scope: _RESOLVERS[function](inner(scope))
            case ast.Call(func=ast.Name(id=function), args=[_, *_] as given, keywords=[]) if function in LOOKUPS:
                arguments = list(map(_quoted, given))
                self.lookups += [(function, argument) for argument in arguments]
                return lambda scope: any_of(scope.look_up(function, argument) for argument in arguments)
        raise ValueError(
            f"cannot use {ast.unparse(node)!r}; a condition has and, or, not, <, <=, >, >=, +, * and the functions "
            f"{', '.join([*LOOKUPS, *_RESOLVERS])}"
        )


def _quoted(node: ast.expr) -> str:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value
    raise ValueError(f"needs {ast.unparse(node)} in quotes")
