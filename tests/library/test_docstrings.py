"""Every public name explains its arguments, and its examples run."""

import doctest
import inspect
import pathlib
import re
from dataclasses import fields

import pytest

import fstcomb
from fstcomb.formats.corpus import ReadOptions

MANUAL = (pathlib.Path(__file__).parents[2] / "docs" / "library.md").read_text("utf-8")


def public():
    """Yield each public name. A class's public methods are those that the manual shows."""
    yield from (f"build.{name}" for name in fstcomb.build.__all__)
    for name in fstcomb.__all__:
        thing = getattr(fstcomb, name)
        if not inspect.ismodule(thing):
            yield name
        if inspect.isclass(thing):
            for member in vars(thing):
                is_shown = re.search(rf"(?<!build)\.{member}\(", MANUAL)
                if inspect.isroutine(getattr(thing, member)) and is_shown:
                    yield f"{name}.{member}"


def found(name):
    thing = fstcomb
    for part in name.split("."):
        thing = getattr(thing, part)
    return thing


NAMES = list(public())
CALLS = [name for name in NAMES if name == "Lattice" or not inspect.isclass(found(name))]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.filterwarnings("ignore::fstcomb.InputWarning")
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = found(name)
    known = vars(inspect.getmodule(thing)) | {"fstcomb": fstcomb, "pathlib": pathlib}
    example = doctest.DocTestParser().get_doctest(thing.__doc__, known, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("name", CALLS)
def test_every_argument_and_the_result_are_explained(name):
    text, signature = inspect.getdoc(found(name)), inspect.signature(found(name))
    labels = re.findall(r"^    ([*\w, ]+): \S", text, re.M)
    explained = set(re.findall(r"\w+", " ".join(labels)))
    assert set(signature.parameters) - {"self"} <= explained
    if name == "read":
        assert {each.name for each in fields(ReadOptions)} <= explained
    if signature.return_annotation is not None:
        assert re.search(r"^(Returns|Yields):", text, re.M)


@pytest.mark.parametrize("name", NAMES)
def test_the_manual_has_every_name(name):
    assert re.search(rf"\b{name.rpartition('.')[2]}[(`.]", MANUAL)
