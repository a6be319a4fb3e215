from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, SeiscoreError
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.teaching import Answer, Classroom, Puzzle
from seiscore.teaching.score import interval_score

TWO_LAYERS = Puzzle(Model.from_layers([0, 20], [5.0, 8.0]), reach=200, error=0.05, budget=2)


def ranges(least, greatest):
    return Answer(np.full(5, least), np.full(5, greatest))


def test_scores_of_exact_empty_and_wrong_answers():
    assert TWO_LAYERS.score(ranges(20, 20)).points == 100
    assert TWO_LAYERS.score(ranges(0, np.inf)).points == 0
    missed = TWO_LAYERS.score(ranges(21, 26))
    assert (missed.points, missed.hits) == (pytest.approx(100 - 10 - 40), 0)


def test_honest_ranges_beat_narrower_and_wider_ones():
    truth = np.random.default_rng(0).normal(20, 2, 100_000)

    def points(sigmas):
        ends = (np.full(len(truth), 20 + sign * 2 * sigmas) for sign in (-1, 1))
        return interval_score(Answer(*ends), truth, 50).points

    assert max([0, 1.0, 1.4, 1.645, 1.9, 3.0], key=points) == 1.645


def test_picks_scatter_about_the_closed_form_and_buying_changes_none():
    exact = min(150 / 5, 150 / 8 + 40 * np.sqrt(1 / 25 - 1 / 64))
    times = [TWO_LAYERS.picks(seed, [150]).time[-1] for seed in range(150)]
    assert np.mean(times) == pytest.approx(exact, abs=0.015)
    assert np.std(times) == pytest.approx(0.05, rel=0.2)
    assert TWO_LAYERS.picks(1, [5, 9]).time[:7].tolist() == TWO_LAYERS.picks(1, [5]).time.tolist()


@settings(max_examples=15)
@given(st.integers(0, 2**31))
def test_every_random_earth_poses_a_fair_question(seed):
    puzzle = Puzzle.random(seed)
    assert (np.diff(puzzle.truth.vp) >= 0).all()
    assert len(puzzle.velocities) >= 4
    assert puzzle.score(Answer.from_model(puzzle.truth, puzzle.velocities)).points == 100


def test_every_flat_example_can_be_hidden_but_not_a_uniform_earth():
    for example in EXAMPLE_MODELS.values():
        if not example.spherical:
            assert len(Puzzle.around(example.build(), example.max_distance).picks(1)) >= 4
    with pytest.raises(SeiscoreError, match="too little change"):
        Puzzle.around(Model([0, 10], [5, 5]))


def test_a_class_outlasts_a_restart_and_closes_when_revealed(tmp_path):
    game = Classroom(tmp_path).open(TWO_LAYERS)
    ada, bo = game.join("Ada"), game.join("=Bo")
    assert game.picks(ada).time.tolist() != game.picks(bo).time.tolist()
    game.buy(ada, 30)
    game.buy(ada, 30)
    game.submit(ada, ranges(15, 25))
    for refused, cause in [
        (lambda: game.buy(ada, 40), "budget"),
        (lambda: game.buy(bo, 201), "200 km"),
        (lambda: game.join(" ada "), "already"),
        (lambda: game.reveal(ada), "instructor"),
        (lambda: Classroom(tmp_path).find("../abc"), "no class"),
    ]:
        with pytest.raises(SeiscoreError, match=cause):
            refused()

    again = Classroom(tmp_path).find(f" {game.code.lower()} ")
    assert again.picks(ada).time.tolist() == game.picks(ada).time.tolist()
    assert "points" not in again.results()
    again.reveal(game.host_key)
    assert again.results()["points"][0] == 80
    with pytest.raises(SeiscoreError, match="closed"):
        again.submit(bo, ranges(20, 20))


def test_a_class_saved_in_the_first_format_still_opens():
    results = Classroom(Path(__file__).parent / "saved").find("FRMATA").results()
    assert results.loc[0, ["name", "points", "offsets_bought_km"]].tolist() == ["Ada", 80, "30"]
