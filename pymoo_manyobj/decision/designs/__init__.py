"""Whatever the user has, as named columns whose roles are known. `explain` and the plots start from here.

`sources` is the entry. `judged` is a view of trials that a problem has judged. `tabular` takes a table that
comes with no problem, whose objectives the user names (`picking`) or we guess.
"""

from .designs import Designs, Quantity, Role
from .picking import maximizing
from .sources import designs_of

__all__ = ["Designs", "Quantity", "Role", "designs_of", "maximizing"]
