"""Tables: arrays that kernels address directly, of plain numbers or of one value per lane."""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import (
    lower_builtin,
    models,
    register_model,
    type_callable,
)
from numpy.typing import ArrayLike, NDArray

from .lanes import LANES, VECTOR, WIDTH, WideType, widen

_ALIGNMENT = 64
_WORD = ir.IntType(64)


class TableType(types.Type):
    """With `one_lane`, lanes are stored as their first number, and read back all alike."""

    def __init__(
        self, element: types.Type, rank: int, constant: bool, one_lane: bool = False
    ) -> None:
        self.element, self.rank, self.constant = element, rank, constant
        self.stored, self.one_lane = types.float64 if one_lane else element, one_lane
        super().__init__(f"Table({element}, {rank}{', constant' * constant}{', one' * one_lane})")


class Table:
    """An array of one or two dimensions, indexed without checks. Kernels write only to lanes."""

    def __init__(
        self, array: NDArray[Any], element: types.Type, rank: int, one_lane: bool = False
    ) -> None:
        self.array = array
        self.address = array.ctypes.data
        self.stride = array.shape[1] if rank == 2 else 0
        self._numba_type_ = TableType(element, rank, not isinstance(element, WideType), one_lane)

    @classmethod
    def of_floats(cls, values: ArrayLike) -> "Table":
        array = np.array(values, dtype=np.float64, order="C")
        return cls(array, types.float64, array.ndim)

    @classmethod
    def of_indices(cls, values: ArrayLike) -> "Table":
        array = np.array(values, dtype=np.int32, order="C")
        return cls(array, types.int32, array.ndim)

    @classmethod
    def of_lanes(cls, *shape: int) -> "Table":
        return cls(_aligned_zeros(*shape, WIDTH), LANES, len(shape))

    @classmethod
    def of_one_lane(cls, count: int) -> "Table":
        """Where all lanes hold one design, this gives the same bits in less memory."""
        return cls(_aligned_zeros(count, 1), LANES, 1, one_lane=True)

    @classmethod
    def of_vectors(cls, count: int) -> "Table":
        return cls(_aligned_zeros(count, 3, WIDTH), VECTOR, 1)

    def __getitem__(self, index: int) -> Any:
        return self.array[index]

    def __setitem__(self, index: int, value: Any) -> None:
        self.array[index] = value


def _aligned_zeros(*shape: int) -> NDArray[np.float64]:
    size = int(np.prod(shape))
    memory = np.zeros(size + _ALIGNMENT // 8)
    start = -memory.ctypes.data % _ALIGNMENT // 8
    return memory[start : start + size].reshape(shape)


@register_model(TableType)
class _TableModel(models.PrimitiveModel):
    """A row is a pointer; a table of rows is a pointer and a row length."""

    def __init__(self, manager: Any, kind: TableType) -> None:
        row = manager.lookup(kind.stored).get_value_type().as_pointer()
        layout = row if kind.rank == 1 else ir.LiteralStructType([row, _WORD])
        super().__init__(manager, kind, layout)


def load_constant(builder: Any, place: Any) -> Any:
    """Load what no kernel changes, so that the compiler need not load it again after a store."""
    value = builder.load(place)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def table_at(builder: Any, kind: TableType, first: Any, stride: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [first, stride]) if kind.rank == 2 else first


def cells(row: Table) -> Any:
    """A row of lanes as plain numbers, indexed `[entry][lane]`."""
    return row.array


@type_callable(cells)
def _type_cells(context: Any) -> Any:
    plain = TableType(types.float64, 2, constant=False)
    return lambda row: plain if row == TableType(LANES, 1, constant=False) else None


@lower_builtin(cells, TableType)
def _cells(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer = builder.bitcast(values[0], ir.DoubleType().as_pointer())
    return cgutils.make_anonymous_struct(builder, [pointer, _WORD(WIDTH)])


@type_callable(operator.getitem)
def _type_read(context: Any) -> Any:
    def typer(table: Any, index: Any) -> Any:
        if isinstance(table, TableType) and isinstance(index, types.Integer):
            return table.element if table.rank == 1 else TableType(table.element, 1, table.constant)
        return None

    return typer


@type_callable(operator.setitem)
def _type_write(context: Any) -> Any:
    def typer(table: Any, index: Any, value: Any) -> Any:
        return types.none if isinstance(table, TableType) and not table.constant else None

    return typer


@lower_builtin(operator.getitem, TableType, types.Integer)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table, index = values[0], context.cast(builder, values[1], signature.args[1], types.int64)
    if signature.args[0].rank == 1:
        place = builder.gep(table, [index], inbounds=True)
        if signature.args[0].one_lane:
            return widen(context, builder, builder.load(place), types.float64)
        constant = signature.args[0].constant
        return load_constant(builder, place) if constant else builder.load(place, align=4)
    start = builder.mul(index, builder.extract_value(table, 1))
    return builder.gep(builder.extract_value(table, 0), [start], inbounds=True)


@lower_builtin(operator.setitem, TableType, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    element, kind = signature.args[0].element, signature.args[2]
    index = context.cast(builder, values[1], signature.args[1], types.int64)
    if isinstance(element, WideType):
        value = widen(context, builder, values[2], kind)
    else:
        value = context.cast(builder, values[2], kind, element)
    if signature.args[0].one_lane:
        value = builder.extract_element(value, _WORD(0))
    builder.store(value, builder.gep(values[0], [index], inbounds=True), align=4)
    return context.get_dummy_value()
