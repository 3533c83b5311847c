"""Every public name explains itself, with an example that runs; and private names stay private."""

import ast
import doctest
import inspect
from pathlib import Path

import pytest

import poi_core

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


@pytest.mark.parametrize("name", poi_core.__all__)
def test_the_reference_names_every_parameter_and_its_examples_run(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    thing = getattr(poi_core, name)
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    headings = [line.split(" : ")[0] for line in inspect.getdoc(thing).splitlines()]
    explained = {word for line in headings if line[:1].strip() for word in line.split(", ")}
    assert is_error or set(inspect.signature(thing).parameters) <= explained
    assert ">>>" in thing.__doc__
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(thing, name):
        runner.run(test)
    assert runner.tries and not runner.failures


def test_no_module_reaches_for_anothers_private_members():
    reached = []
    for path in (*ROOT.glob("poi_*/**/*.py"), *ROOT.glob("pages/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.attr for node in attributes if ast.unparse(node.value) in ("self", "super()")}
        names = [node.attr for node in attributes if node.attr not in own]
        names += [node.name for node in nodes if isinstance(node, ast.alias)]
        private = [name for name in names if name.startswith("_") and not name.endswith("__")]
        reached += [(path.name, name) for name in private if path.name != "internals.py"]
    assert reached == []
