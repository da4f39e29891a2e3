"""Records: what a kernel reads, passed by one address.

Numba hands a named tuple over field by field, at every call. With a hundred tables in it, that
costs more to compile, and for a small truss to run, than the arithmetic does.
"""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, dataclass_transform

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox

from .tables import Table, TableType, load_constant, table_at

Switch = Annotated[bool, "switch"]  # a kernel is compiled anew for either value

_WORD = ir.IntType(64)


class RecordType(types.Type):
    def __init__(self, name: str, fields: dict[str, tuple[types.Type, int]]) -> None:
        self.fields = fields  # each one's type, and the word at which it starts
        super().__init__(f"{name}_{hashlib.sha256(repr(fields).encode()).hexdigest()[:12]}")


@dataclass_transform(frozen_default=True)
class Record:
    """Its fields hold numbers, tables and other records.

    A field that is None or a `Switch` is known while compiling, so a branch that it rules out
    costs no time, then or later.
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)

    @cached_property
    def _packed(self) -> tuple[RecordType, Any]:
        fields = {}
        words: list[int] = []
        for name, declared in type(self).__annotations__.items():
            kind, more = _pack(getattr(self, name), declared is Switch)
            fields[name] = kind, len(words)
            words.extend(more)
        return RecordType(type(self).__name__, fields), np.array(words, dtype=np.int64)

    @cached_property
    def _numba_type_(self) -> RecordType:
        return self._packed[0]

    @cached_property
    def address(self) -> int:
        return int(self._packed[1].ctypes.data)


def _pack(value: Any, is_switch: bool) -> tuple[Any, Any]:
    if isinstance(value, Record):
        return value._packed
    if isinstance(value, Table):
        return value._numba_type_, [value.address, value.stride]
    if value is None:
        return types.none, []
    if is_switch:
        return types.BooleanLiteral(bool(value)), []
    if isinstance(value, float):
        return types.float64, [np.float64(value).view(np.int64)]
    return types.boolean if isinstance(value, bool) else types.int64, [value]


@register_model(RecordType)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: RecordType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(RecordType)
def _unbox_record(kind: RecordType, record: Any, context: Any) -> Any:
    attribute = context.pyapi.object_getattr_string(record, "address")
    address = context.pyapi.long_as_longlong(attribute)
    context.pyapi.decref(attribute)
    words = context.builder.inttoptr(address, _WORD.as_pointer())
    return NativeValue(words, is_error=context.pyapi.c_api_error())


@infer_getattr
class _Fields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:  # type: ignore[override]
        return record.fields[name][0] if name in record.fields else None


@lower_getattr_generic(RecordType)
def _read_field(context: Any, builder: Any, record: RecordType, words: Any, name: str) -> Any:
    kind, start = record.fields[name]

    def place(word: int, holds: Any) -> Any:
        return builder.bitcast(cgutils.gep_inbounds(builder, words, word), holds.as_pointer())

    if isinstance(kind, RecordType):
        return place(start, _WORD)
    if isinstance(kind, TableType):
        row = context.get_value_type(kind.stored).as_pointer()
        first, stride = place(start, row), place(start + 1, _WORD)
        return table_at(builder, kind, *(load_constant(builder, at) for at in (first, stride)))
    if kind == types.none:
        return context.get_dummy_value()
    if isinstance(kind, types.BooleanLiteral):
        return context.get_constant(types.boolean, kind.literal_value)
    if kind == types.boolean:
        return cgutils.is_not_null(builder, load_constant(builder, place(start, _WORD)))
    return load_constant(builder, place(start, context.get_value_type(kind)))
