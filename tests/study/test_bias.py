"""A study against its finest level is biased, and says so wherever it is shown."""

import html

import pytest

from fracviz import Scenario, convergence
from fracviz.cli.main import main


def as_shown(study):
    title = study.plot("control").opts.get(backend="bokeh").kwargs["title"]
    return [str(study), repr(study), html.unescape(study._repr_html_()), title]


def test_the_default_is_kept_and_names_the_alternative():
    biased = convergence(Scenario("II", 0.25))
    true = convergence(Scenario("II", 0.25), [3, 4], against="truth")
    assert [study.rates["control"][-1] for study in (biased, true)] == pytest.approx([0.79, 0.64], abs=0.005)
    for text in as_shown(biased):
        assert "slopes are biased" in text
        assert 'against="truth"' in text
    assert "0.79" in str(biased)
    assert not any(
        "biased" in text for study in (true, convergence(levels=[1, 2])) for text in as_shown(study)
    )


def test_the_command_names_its_own_flag(capsys):
    assert main(["convergence", "--problem", "II", "--levels", "1-3", "--against", "finest"]) == 0
    assert "use --against truth" in capsys.readouterr().out
