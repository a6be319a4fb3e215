import json

import obspy
import pytest

from seiscore.earth.mechanism import Mechanism, kagan_angle, scalar_moment
from seiscore.examples import source as example
from seiscore.io.teleseismic import format_recordings, parse_recordings

ORIGIN = "33.19,-116.13,12,1968-04-09T02:28:59Z"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    two = example.synthetic_recordings(
        example.BORREGO_SUBEVENTS[:2], stations=example.BORREGO_STATIONS[::2], t_star=(1, 4)
    )
    for name, content in format_recordings(two).items():
        (folder / name).write_bytes(content)
    (folder / "broken.sac").write_bytes(b"nothing")
    return folder


def test_json_and_catalogue_files_agree(cli, folder, tmp_path):
    flags = ("--subevents", 2, "--bootstrap", 4, "--water", 0, "--output", tmp_path, "--json")
    answer = json.loads(cli("source", folder, "--origin", ORIGIN, *flags).out)
    for found, true in zip(answer["subevents"], example.BORREGO_SUBEVENTS[:2], strict=True):
        assert (
            kagan_angle(Mechanism(found["strike"], found["dip"], found["rake"]), true.mechanism) < 8
        )
        assert (found["depth"], found["time"]) == pytest.approx((true.depth, true.time), abs=1)
        assert found["moment"] == pytest.approx(true.moment, rel=0.2)
    assert answer["misfit"] < 0.02
    assert 0 < answer["mechanism_error"] < 20
    for name in ("depth", "moment", "duration"):
        assert answer[f"{name}_range"][0] < answer[name] < answer[f"{name}_range"][1]
    assert answer["left_out"][0]["name"] == "broken.sac"

    record = next(folder.glob("001*.sac")).read_bytes()
    for name in ("source.xml", "CMTSOLUTION"):
        again = parse_recordings({"a.sac": record, name: (tmp_path / name).read_bytes()})
        assert str(again.origin) == ORIGIN.removesuffix("Z")
        assert scalar_moment(again.catalogue) == pytest.approx(answer["moment"], rel=1e-5)
    first, _ = obspy.read_events(tmp_path / "CMTSOLUTION", "CMTSOLUTION")
    assert first.origins[0].depth == pytest.approx(1000 * answer["subevents"][0]["depth"], abs=1)
    assert first.origins[1].time == obspy.UTCDateTime("1968-04-09T02:28:59")
    obspy.read_events(tmp_path / "source.xml", "QUAKEML").write(
        tmp_path / "x", "QUAKEML", validate=True
    )


def test_the_summary_says_what_was_chosen(cli, folder):
    out = cli("source", folder, "--subevents", 1, "--bootstrap", 0, "--rupture", 1).out
    for words in ("Strike/dip/rake", "stress drop", "Hz, from", "broken.sac: this is neither"):
        assert words in out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--origin", "33,-116"), "an origin is latitude"),
        (("--subevents", 0), "at least 1"),
        (("--band", "0.5"), "must be two numbers"),
        (("--band", "0.01,5", "--window", "-5,300"), "more than the limit"),
        (("--exclude", "NOWHERE"), "no station or record"),
        (("--unit", "furlong"), "must be one of m, cm"),
        (("--mechanism", "7,109,19"), "a dip from 0 to 90"),
        (("--depth", 2, "--water", 3), "would lie in the water"),
    ],
)
def test_mistakes_are_explained(cli, folder, flags, words):
    run = cli("source", folder, *flags)
    assert run.code == 2
    assert words in run.err
