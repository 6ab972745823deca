"""A kernel's groups of arrays go to its callees by address.

Numba copies a named tuple word by word into every call and variable. With hundreds of words that
is most of the code to compile, and much of the work of a short callee. So a kernel stores each
group once, and a field is read where it is used. A group can then be used only through its fields.
"""

from typing import Any

from llvmlite import ir as llvm
from numba.core import cgutils, ir, types
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.types.containers import BaseNamedTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):
    def __init__(self, group: Any) -> None:
        self.group = group
        super().__init__(f"&{group.name}")

    @property
    def key(self) -> Any:
        return self.group

    @property
    def mangling_args(self) -> Any:
        return f"{self.group.instance_class.__name__}Reference", ()


def _is_group(kind: Any) -> bool:
    return isinstance(kind, BaseNamedTuple) and any(isinstance(f, types.Array) for f in kind)


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.group).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        field = dict(zip(kind.group.fields, kind.group, strict=True)).get(name)
        return Reference(field) if _is_group(field) else field


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    index = kind.group.fields.index(name)
    field, pointer = kind.group[index], cgutils.gep_inbounds(builder, address, 0, index)
    if _is_group(field):
        return pointer
    if not isinstance(field, types.Array):
        return _load(builder, pointer)
    model, array = context.data_model_manager[field], pointer.type.pointee(None)
    for part in ("nitems", "itemsize", "data", "shape", "strides"):  # Python keeps it alive
        place = model.get_field_position(part)
        value = _load(builder, cgutils.gep_inbounds(builder, pointer, 0, place))
        array = builder.insert_value(array, value, place)
    return array


def _load(builder: Any, pointer: Any) -> Any:
    """Word by word, each marked as never changing, so that loops read it once."""
    kind = pointer.type.pointee
    if isinstance(kind, llvm.Aggregate):
        whole = kind(None)
        for place in range(len(kind)):
            part = _load(builder, cgutils.gep_inbounds(builder, pointer, 0, place))
            whole = builder.insert_value(whole, part, place)
        return whole
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@intrinsic  # type: ignore[untyped-decorator]
def _address_of(context: Any, group: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # Through an empty instruction, so that no read of a field can be moved before this store.
        same = llvm.FunctionType(pointer.type, [pointer.type])
        return builder.asm(same, "", "=r,0,~{memory}", [pointer], side_effect=True)

    return Reference(group)(group), generate


@register_pass(mutates_CFG=False, analysis_only=False)
class GroupsByReference(FunctionPass):  # type: ignore[misc]
    """Turns `group = argument` into `group = _address_of(argument)`."""

    _name = "groups_by_reference"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        entry, body = state.func_ir.blocks[min(state.func_ir.blocks)], []
        for statement in entry.body:
            value, place = getattr(statement, "value", None), statement.loc
            if isinstance(value, ir.Arg) and _is_group(state.args[value.index]):
                given, function = (entry.scope.make_temp(place) for _ in range(2))
                body.append(ir.Assign(value, given, place))
                body.append(ir.Assign(ir.Global("address_of", _address_of, place), function, place))
                statement.value = ir.Expr.call(function, [given], (), place)
            body.append(statement)
        entry.body = body
        return True
