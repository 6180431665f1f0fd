"""The keys of a call's inputs and of its `out`: names, and tuples of names with a 2-D array."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from ._native import InputError


class Group(str):
    """Names that share an array, as [..., name]. Its text is what messages call that array."""

    names: tuple[str, ...]

    @classmethod
    def of(cls, names: Iterable[str]) -> Group:
        names = tuple(names)
        group = cls(f"({', '.join(names if len(names) < 4 else (names[0], '...', names[-1]))})")
        group.names = names
        return group

    def check(self, shape: Sequence[int], most_axes: int = 2) -> None:
        width = len(self.names)
        if 0 < len(shape) <= most_axes and shape[-1] == width:
            return
        advice = "; transpose it" if len(shape) == 2 and shape[0] == width else ""
        raise InputError(
            f"{self}: expected a column for each of these {width} names, as [system, {width}], "
            f"not shape {tuple(shape)}{advice}"
        )


class Names:
    """A call's keys, as `spell` writes them. A solver keeps this for the next call with those keys.

    `flat` has all names in order. `spans` tells where each key lies in it, and `places` gives each
    name's key by its number, with the name's column if that key is a group.
    """

    def __init__(self, keys: Iterable[object], spell: Callable[[str], str] = str) -> None:
        self.keys: list[str] = []
        self.spans: list[int | slice] = []
        places: list[tuple[str, tuple[int, int | None]]] = []
        for number, key in enumerate(keys):
            if isinstance(key, tuple):
                group = Group.of(spell(str(name)) for name in key)
                self.keys.append(group)
                self.spans.append(slice(len(places), len(places) + len(key)))
                places += [(name, (number, column)) for column, name in enumerate(group.names)]
            else:
                self.keys.append(spell(str(key)))
                self.spans.append(len(places))
                places.append((self.keys[-1], (number, None)))
        self.flat = tuple(name for name, _ in places)
        self.places = dict(places)
        self.has_groups = any(isinstance(key, Group) for key in self.keys)
        if len(self.places) < len(places):
            raise InputError(f"{Counter(self.flat).most_common(1)[0][0]} is given twice")

    def paired(self, arrays: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(self.keys, arrays, strict=True))


class ByName(Mapping[str, Any]):
    """The arrays of some keys, where a name in a group gives a view of its column."""

    def __init__(self, names: Names, arrays: Sequence[Any]) -> None:
        self._places, self._arrays = names.places, arrays

    def __getitem__(self, name: str) -> Any:
        number, column = self._places[name]
        return self._arrays[number] if column is None else self._arrays[number][..., column]

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
