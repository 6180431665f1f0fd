"""Results."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import is_on_device
from ._cantera import solution_array
from ._libraries import stacked
from ._native import InputError, lib
from ._staged import StagedColumns

if TYPE_CHECKING:
    import pandas
    import xarray

#: The names of the values in the column "status".
STATUSES: tuple[str, ...] = tuple(
    name.decode() for name in itertools.takewhile(bool, map(lib.birk_status_name, range(256)))
)
_FIRST_FAILURE = 2
_OPTIONAL_COLUMNS = {
    r"(?:min|max)\((.*)\)": "extrema",
    "rejected|iterations|factorisations": "stats",
    "error_estimate": "verify",
}


class Result(Mapping[str, NDArray[Any]]):
    """Columns by name, with one row for each system and output time, as in birk's files.

    `times` is the number of rows for each system; `info` tells the back end and the method. With
    records and no `at`, systems differ in their rows: `times` is then 1, and `ok` goes by row.
    """

    def __init__(
        self,
        columns: Mapping[str, NDArray[Any]],
        times: int,
        info: Mapping[str, str],
        grid: Sequence[tuple[str, int]] = (),
    ) -> None:
        self._columns = columns
        self.times = times
        self.info = dict(info)
        self._grid = list(grid)

    def __getitem__(self, name: str | Sequence[str]) -> NDArray[Any]:
        """A column; or for a list or tuple of names, a copy of their columns as [row, name]."""
        if isinstance(name, str) or not isinstance(name, Sequence):
            try:
                return self._columns[name]
            except KeyError:
                raise KeyError(f"no column {name!r}; {self._lack(name)}") from None
        columns = self._columns
        block = columns.side_by_side(tuple(name)) if type(columns) is StagedColumns else None
        return stacked([self[one] for one in name]) if block is None else block

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def _lack(self, name: object) -> str:
        for pattern, option in _OPTIONAL_COLUMNS.items():
            found = re.fullmatch(pattern, str(name))
            if found and all(state in self._columns for state in found.groups()):
                return f"it needs {option}=True"
        return f"there are {', '.join(self._columns)}"

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        if not any(name.lstrip("_") == "status" for name in self):
            return f"<birk.Result: {', '.join(self)}>"
        return f"<birk.Result of {len(self.ok)} systems x {self.times} times: {', '.join(self)}>"

    def _own(self, name: str) -> str:
        """birk's column, which has underscores in front if the model took its name."""
        return max((key for key in self if key.lstrip("_") == name), key=len)

    @property
    def ok(self) -> NDArray[np.bool_]:
        """For each system, whether it reached its end or was stopped by an event."""
        good = self[self._own("status")].reshape(-1)[:: self.times] < _FIRST_FAILURE
        return good if is_on_device(good) else np.asarray(good)

    def by_time(self, name: str | Sequence[str]) -> NDArray[Any]:
        """A view of a column as [system, time]; or for several names, [system, time, name]."""
        width = () if isinstance(name, str) else (len(name),)
        return self[name].reshape(-1, self.times, *width)

    @property
    def sensitivity_axes(self) -> tuple[list[str], list[str]]:
        """The names of the values and of the parameters in `sensitivities`."""
        if not (parameters := self.info.get("sensitivity", "").splitlines()):
            raise InputError("there are no sensitivities; ask for them with sensitivity=")
        ending = f")/d({parameters[0]})"
        names = [name for name in self if name.startswith("d(") and name.endswith(ending)]
        return [name[len("d(") : -len(ending)] for name in names], parameters

    @property
    def sensitivities(self) -> NDArray[np.float64]:
        """A copy of all columns d(value)/d(parameter), as [system, time, value, parameter]."""
        values, parameters = self.sensitivity_axes
        array = self[[f"d({value})/d({name})" for value in values for name in parameters]]
        return array.reshape(-1, self.times, len(values), len(parameters))

    def to_pandas(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame(dict(self._columns), copy=False)

    def to_solution_array(self, gas: Any) -> Any:
        """A mechanism's rows as a SolutionArray of `gas`, with "t" and "status" as extras."""
        return solution_array(gas, self, [self._own("t"), self._own("status")])

    def to_xarray(self, grid: bool = False) -> xarray.Dataset:
        """Over the dimension "system" and, with several output times, "t".

        With `grid`, each axis of the sweep is a dimension in place of "system": "row" for a table,
        each varied name, and "sample". Sensitivities are one variable, "sensitivity".
        """
        from ._xarray import as_dataset, on_grid

        data = as_dataset(self)
        return on_grid(data, next(iter(self)), self._grid) if grid else data
