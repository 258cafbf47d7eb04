"""Rewriting a kernel so that it counts its work. Each pass of a loop adds the operations in that loop's body.

The count stays in a local variable, which costs next to nothing, and goes to the meter when the kernel returns or asks
whether it must stop. The meter's address is one more parameter, which is handed down to the kernels that it calls.
"""

import ast
import inspect
import textwrap
import types
from collections.abc import Callable, Mapping
from typing import Any

SPEND = "_spend"  # the function that adds steps to the meter
_LOOPS, _OPERATIONS = (ast.For, ast.While), (ast.Subscript, ast.BinOp, ast.Compare, ast.AugAssign, ast.Call)
_BRANCH_SHARE = 0.5  # of a branch's operations count, since it is not always taken
_SLOW_CALLS = {"exp": 40, "log": 40, "log1p": 50, "expm1": 50, "sqrt": 10, "empty": 200, "zeros": 300, "full": 300}


def tree_of(function: Callable[..., Any]) -> ast.FunctionDef:
    lines, first = inspect.getsourcelines(function)
    tree = ast.increment_lineno(ast.parse(textwrap.dedent("".join(lines))), first - 1).body[0]
    assert isinstance(tree, ast.FunctionDef)
    return tree


def operations(node: ast.AST, callees: Mapping[str, float | None]) -> float:
    """In one pass, without the loops inside. `callees` has those of each kernel, or None if that counts for itself."""
    if isinstance(node, _LOOPS):
        return 1
    own = float(isinstance(node, _OPERATIONS))
    if isinstance(node, ast.Call):
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
        own += callees.get(name) or _SLOW_CALLS.get(name, 0)
    if isinstance(node, ast.If):
        branches = sum(operations(statement, callees) for statement in (*node.body, *node.orelse))
        return 1 + operations(node.test, callees) + _BRANCH_SHARE * branches
    return own + sum(operations(child, callees) for child in ast.iter_child_nodes(node))


class _Counting(ast.NodeTransformer):
    def __init__(self, callees: Mapping[str, float | None], pace: float) -> None:
        self._callees, self._pace = callees, pace

    def steps_of(self, body: list[ast.stmt]) -> int:
        return max(1, round(self._pace * sum(operations(statement, self._callees) for statement in body)))

    def visit_For(self, node: ast.For | ast.While) -> ast.AST:
        count = _statements(f"_steps += {self.steps_of(node.body) + 1}", node)
        self.generic_visit(node)
        node.body[:0] = count
        return node

    visit_While = visit_For

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and self._callees.get(node.func.id, 0) is None:
            node.args.append(ast.Name("_meter", ast.Load()))
        return node

    def visit_If(self, node: ast.If) -> Any:
        asks = any(isinstance(part, ast.Name) and part.id == "must_stop" for part in ast.walk(node.test))
        return [*(_flush(node) if asks else ()), self.generic_visit(node)]

    def visit_Return(self, node: ast.Return) -> Any:
        return [*_flush(node), self.generic_visit(node)]


def _statements(text: str, place: ast.AST) -> list[ast.stmt]:
    found = ast.parse(text)
    for node in ast.walk(found):
        ast.copy_location(node, place)
    return found.body


def _flush(place: ast.AST) -> list[ast.stmt]:
    return _statements(f"{SPEND}(_meter, _steps); _steps = 0", place)


def metered_code(function: Callable[..., Any], callees: Mapping[str, float | None], pace: float) -> types.CodeType:
    """`pace` is the steps that one of its operations takes."""
    tree, counting = tree_of(function), _Counting(callees, pace)
    start = _statements(f"_steps = {counting.steps_of(tree.body)}", tree)
    tree.decorator_list, tree.returns = [], None
    tree.args.args = [ast.arg(argument.arg) for argument in tree.args.args] + [ast.arg("_meter")]
    counting.generic_visit(tree)
    tree.body = [*start, *tree.body, *_flush(tree.body[-1])]
    module = compile(ast.fix_missing_locations(ast.Module([tree], [])), function.__code__.co_filename, "exec")
    return next(constant for constant in module.co_consts if isinstance(constant, types.CodeType))
