"""Results as xarray's datasets."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import xarray

from ._native import InputError

if TYPE_CHECKING:
    from ._result import Result


def _with_sensitivities(data: xarray.Dataset, result: Result, over: list[str]) -> xarray.Dataset:
    values, parameters = result.sensitivity_axes
    array = result.sensitivities if result.times > 1 else result.sensitivities[:, 0]
    own = [f"_{name}" if name in data else name for name in ("sensitivity", "value", "parameter")]
    rest = data.drop_vars([f"d({value})/d({name})" for value in values for name in parameters])
    return rest.assign_coords({own[1]: values, own[2]: parameters}).assign(
        {own[0]: (over + own[1:], array)}
    )


def as_dataset(result: Result) -> xarray.Dataset:
    names = list(result)
    system, time = names[0], result._own("t")
    given, status = names.index(time), names.index(result._own("status"))
    each = {name: (system, result[name][:: result.times]) for name in names}
    coordinates: dict[str, Any] = {name: each[name] for name in names[:given]}
    variables: dict[str, Any] = {name: each[name] for name in names[given:]}
    over = [system, time] if result.times > 1 else [system]
    if result.times > 1:
        del variables[time]
        times = result.by_time(time)
        shared = (times == times[:1]).all()
        coordinates |= (
            {time: result[time][: result.times]} if shared else {f"{time}_each": (over, times)}
        )
        variables |= {name: (over, result.by_time(name)) for name in names[given + 1 : status]}
    data = xarray.Dataset(variables, coordinates, attrs=result.info)
    return _with_sensitivities(data, result, over) if "sensitivity" in result.info else data


def _narrowed(coordinate: xarray.Variable, own: object) -> xarray.Variable:
    """To the dimensions along which it changes, or to its own."""
    for dimension in coordinate.dims:
        first = coordinate.isel({dimension: 0})
        if dimension != own and (coordinate == first).all():
            coordinate = first
    return coordinate


def on_grid(data: xarray.Dataset, system: str, axes: list[tuple[str, int]]) -> xarray.Dataset:
    if math.prod(length for _, length in axes) != data.sizes[system]:
        raise InputError("grid: only a whole sweep has one, with the same times for all systems")

    def spread(one: xarray.Variable) -> xarray.Variable:
        if system not in one.dims:
            return one
        shape = [length for _, length in axes] + list(one.shape[1:])
        return xarray.Variable([*dict(axes), *one.dims[1:]], one.values.reshape(shape))

    variables = {name: spread(one.variable) for name, one in data.data_vars.items()}
    coordinates = {name: _narrowed(spread(one.variable), name) for name, one in data.coords.items()}
    return xarray.Dataset(variables, coordinates, attrs=data.attrs)
