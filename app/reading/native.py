"""What the compiled readers need from the processor and the C library, and numba lacks.

Vector instructions are written in LLVM's portable form. None of these checks its bounds.
"""

import ctypes
import sys
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# The bytes that are looked at in one step.
BLOCK = 32

# Called by this name: an address compiled into a reader could not be cached.
_STRTOD = "diversifier_strtod"
_LIBC = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
binding.add_symbol(_STRTOD, ctypes.cast(_LIBC.strtod, ctypes.c_void_p).value)

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


def _lanes(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), 8 * BLOCK // bits)


def _each(value: int, bits: int = 8) -> Any:
    return _lanes(bits)([value] * _lanes(bits).count)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    text = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(text.data, [arguments[1]])


def _block(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    return builder.load(builder.bitcast(address, _lanes(8).as_pointer()), align=1)


def _before_first(builder: Any, marks: Any) -> Any:
    """How many lanes come before the first that is marked; BLOCK if none is."""
    bits = builder.bitcast(marks, ir.IntType(BLOCK))
    return builder.zext(builder.cttz(bits, cgutils.false_bit), _INT64)


def _define_plain_bytes(_: Any, text: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = _block(context, builder, signature, arguments)
        # With a sign, every byte beyond ASCII is below a space too.
        marks = builder.icmp_signed("<", block, _each(ord(" ")))
        for special in b'"\\':
            marks = builder.or_(marks, builder.icmp_signed("==", block, _each(special)))
        return _before_first(builder, marks)

    return types.int64(text, types.int64), generate


def _define_digit_groups(_: Any, text: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = builder.sub(_block(context, builder, signature, arguments), _each(ord("0")))
        count = _before_first(builder, builder.icmp_unsigned(">", lanes, _each(9)))
        counts = builder.insert_element(_each(0), builder.trunc(count, ir.IntType(8)), _INT32(0))
        counts = builder.shuffle_vector(counts, counts, ir.VectorType(_INT32, BLOCK)(None))
        is_digit = builder.icmp_signed("<", _lanes(8)(list(range(BLOCK))), counts)
        lanes = builder.select(is_digit, lanes, _each(0))
        # Neighbours join into pairs, fours and eights: one product adds them in its upper half.
        for half, weight in ((8, 10), (16, 100), (32, 10_000)):
            lanes = builder.bitcast(lanes, _lanes(2 * half))
            lanes = builder.mul(lanes, _each(weight << half | 1, 2 * half))
            lanes = builder.lshr(lanes, _each(half, 2 * half))
        groups = [builder.extract_element(lanes, _INT32(place)) for place in range(3)]
        return context.make_tuple(builder, signature.return_type, [count, *groups])

    return types.UniTuple(types.int64, 4)(text, types.int64), generate


def _define_strtod(_: Any, text: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        prototype = ir.FunctionType(ir.DoubleType(), [address.type, address.type])
        convert = cgutils.get_or_insert_function(builder.module, prototype, _STRTOD)
        return builder.call(convert, [address, address.type(None)])

    return types.float64(text, types.int64), generate


def _define_fma(_: Any, left: Any, right: Any, addend: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


# Of the block at `text[at]`: how many bytes come before a quote, a backslash, or any byte that is
# a control character or beyond ASCII.
plain_bytes = intrinsic(_define_plain_bytes)
# Of the block at `text[at]`: how many digits it starts with, and the first 24 of them, padded with
# zeros, as three numbers of eight digits.
digit_groups = intrinsic(_define_digit_groups)
# The number at `text[at]`. The text must hold a byte that ends it. Python leaves LC_NUMERIC at
# "C", so the decimal mark is a point in any locale.
strtod = intrinsic(_define_strtod)
# left × right + addend, rounded once.
fma = intrinsic(_define_fma)
