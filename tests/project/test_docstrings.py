"""Every public function and class has a NumPy-style docstring with an example."""

import inspect
import re

import pytest

import fracviz
from fracviz import dashboard
from fracviz.export.formats import export

PUBLIC = [*(getattr(module, name) for module in (fracviz, dashboard) for name in module.__all__), export]


def sections(item):
    """Return the sections of an object's own docstring by their headings."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.cleandoc(item.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described_names(section):
    """Return the names that have an entry with an indented description. An entry may list several names."""
    entries = re.findall(r"^(\S[^:\n]*).*\n +\S", section, flags=re.MULTILINE)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def parameter_names(item):
    """Return the names in the signature. For a dataclass, these are its fields."""
    if inspect.isclass(item):
        # Param gives its classes a signature with all inherited parameters, so read the constructor instead.
        return list(inspect.signature(item.__init__).parameters)[1:] if has_constructor(item) else []
    return list(inspect.signature(item).parameters)


def has_constructor(cls):
    return inspect.isfunction(cls.__init__)


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__name__)
def test_there_is_an_example(item):
    assert ">>>" in sections(item).get("Examples", "")


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__name__)
def test_every_parameter_is_described(item):
    found = sections(item)
    described = described_names(found.get("Parameters", "") + found.get("Attributes", ""))
    assert [name for name in parameter_names(item) if name not in described] == []


@pytest.mark.parametrize("function", list(filter(inspect.isfunction, PUBLIC)), ids=lambda item: item.__name__)
def test_the_result_is_described(function):
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert sections(function).get("Returns", "").strip()
