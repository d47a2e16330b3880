"""A leaf counts no references and has no entry from Python, so misuse could crash or leak."""

import ast
import re
from pathlib import Path

import solvers

MODULES = [ast.parse(file.read_text()) for file in Path(solvers.__file__).parent.rglob("*.py")]


def functions(module, *decorators):
    defined = (node for node in module.body if isinstance(node, ast.FunctionDef))
    return [node for node in defined if {*map(ast.unparse, node.decorator_list)} & {*decorators}]


def names(*decorators):
    return {function.name for module in MODULES for function in functions(module, *decorators)}


def called(node):
    return {ast.unparse(call.func) for call in ast.walk(node) if isinstance(call, ast.Call)}


def test_a_leaf_calls_only_leaves_and_returns_no_array():
    leaves = [leaf for module in MODULES for leaf in functions(module, "leaf")]
    assert leaves
    for leaf in leaves:
        assert not called(leaf) & names("kernel"), leaf.name
        returned = set(re.findall(r"[\w.]+", ast.unparse(leaf.returns)))
        assert returned <= {
            "bool",
            "int",
            "float",
            "range",
            "tuple",
            "None",
            "np.uint64",
            "np.float32",
        }, leaf.name


def test_only_compiled_code_calls_a_leaf():
    for module in MODULES:
        imports = (node for node in module.body if isinstance(node, ast.ImportFrom))
        known = {alias.name for node in imports for alias in node.names}
        leaves = (known & names("leaf")) | {leaf.name for leaf in functions(module, "leaf")}
        for node in set(module.body) - set(functions(module, "kernel", "leaf")):
            assert not called(node) & leaves
