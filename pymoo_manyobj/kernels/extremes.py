"""The smaller and the larger of two numbers, for compiled loops.

Numba compiles `min` and `max` anew for each type, and looks them up slowly at each use. These two become
a comparison on the spot, which spares a first run about a sixth of its wait.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable


def smaller(a: Any, b: Any) -> Any:
    """`min(a, b)`."""
    return min(a, b)


def larger(a: Any, b: Any) -> Any:
    """`max(a, b)`."""
    return max(a, b)


def _teach_numba(function: Callable[..., Any], beats: Callable[..., Any]) -> None:
    """Compile `function(a, b)` as `b if beats(b, a) else a`, in a type that holds both."""

    @type_callable(function)
    def _result_type(context: Any) -> Callable[..., Any]:
        return lambda a, b: context.unify_types(types.unliteral(a), types.unliteral(b))

    @lower_builtin(function, types.Number, types.Number)
    def _code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        common = signature.return_type
        a = context.cast(builder, arguments[0], signature.args[0], common)
        b = context.cast(builder, arguments[1], signature.args[1], common)
        compare = context.get_function(beats, types.boolean(common, common))
        return builder.select(compare(builder, (b, a)), b, a)


_teach_numba(smaller, operator.lt)
_teach_numba(larger, operator.gt)
