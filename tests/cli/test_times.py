import json

import pytest
from pytest import approx


@pytest.fixture
def table(tmp_path):
    def write(text):
        path = tmp_path / "model.csv"
        path.write_text(text)
        return path

    return write


def test_json_lists_every_arrival(cli, table):
    run = cli("times", table("top,vp\n0,6.2\n36,8.2\n"), "--distance", "100,300", "--json")
    arrivals = json.loads(run.out)["arrivals"]
    assert [each["time"] for each in arrivals] == approx([16.129, 19.795, 44.186, 48.387], abs=1e-3)
    assert [each["phase"] for each in arrivals] == ["Pg", "Pn", "Pn", "Pg"]
    assert (arrivals[0]["distance"], arrivals[0]["ray_parameter"]) == approx((100, 1 / 6.2))


def test_a_shadow_is_reported_in_words_and_in_json(cli, table):
    model = table("depth,vp\n0,5\n10,6\n10,5\n30,5\n30,6.5\n")
    arguments = ("times", model, "--distance", "50,75", "--phase", "first")
    summary = cli(*arguments).out
    assert "9.624" in summary
    assert "No 'first' ray reaches 75 km" in summary
    assert json.loads(cli(*arguments, "--json").out)["missing"] == [75]


def test_metres_must_be_declared(cli, table):
    arguments = ("times", table("top,vp\n0,6200\n36000,8200\n"), "--distance", 100)
    assert "16.129" in cli(*arguments, "--length-unit", "m").out
    refused = cli(*arguments, "--length-unit", "km")
    assert refused.code == 2
    assert "6200" in refused.err


def test_a_sphere_reports_its_radius(cli, table):
    arguments = ("times", table("depth,vp\n0,7\n1500,7\n"), "--distance", 180, "--spherical")
    assert "428.571" in cli(*arguments).out
    summary = cli(*arguments, "--radius", 3500).out
    assert "1000.000" in summary
    assert "radius is 3500 km" in summary


def test_phases_may_be_listed_or_repeated(cli):
    flags = ("--phase", "P,pP", "--phase", "S", "--source-depth", 100, "--spherical", "--json")
    arrivals = json.loads(cli("times", "iasp91", "--distance", 50, *flags).out)["arrivals"]
    assert [each["phase"] for each in arrivals] == ["P", "pP", "S"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--distance", "ten"), "Distances"),
        (("--distance", "10", "--phase", "PQ"), "unknown phase 'PQ'"),
        (("--distance", "10", "--radius", "7000"), "spherical"),
    ],
)
def test_a_mistake_exits_with_its_cause(cli, flags, message):
    run = cli("times", "ak135", *flags)
    assert run.code == 2
    assert message in run.err
