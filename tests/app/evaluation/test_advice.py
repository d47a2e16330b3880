import numpy as np
import pytest
from scipy.stats import ttest_rel

from app.evaluation.advice import best_setting, profile_or_not
from app.evaluation.comparison import Change
from app.evaluation.runs import DEFAULT, GRID, INPUT_ORDER, PROFILE

TUNED = 7


def test_an_interval_is_that_of_a_paired_t_test():
    after, before = np.random.default_rng(0).random((2, 9))
    expected = ttest_rel(after, before).confidence_interval()
    assert Change.of(after - before).interval == pytest.approx(tuple(expected))
    assert Change.of(after[:1]).interval is None


def recommended(gains, queries=60, seed=0, usable=None):
    """Settings differ by noise alone, but for `gains`."""
    rng = np.random.default_rng(seed)
    values = rng.random((queries, 1)) + rng.normal(0, 0.05, (queries, len(GRID)))
    values[:, list(gains)] += list(gains.values())
    return best_setting(values, usable or range(len(GRID))).setting


def test_the_luckiest_of_many_equal_settings_is_seldom_recommended():
    # Taking the best mean whenever its own interval is above 0 gives 95 of these.
    assert sum(recommended({}, seed=seed) != INPUT_ORDER for seed in range(400)) <= 20


def test_a_setting_is_recommended_only_if_it_reliably_beats_what_is_simpler():
    assert recommended({TUNED: 0.1}) == TUNED
    assert recommended({DEFAULT: 0.1, TUNED: 0.2}) == TUNED
    assert recommended({DEFAULT: 0.1, TUNED: 0.105}) == DEFAULT
    assert recommended({INPUT_ORDER: 0.2, TUNED: 0.1}) == INPUT_ORDER
    assert recommended({TUNED: 0.9}, queries=5) == INPUT_ORDER
    assert recommended({TUNED: 0.1}, usable=range(TUNED)) != TUNED


@pytest.mark.parametrize(
    ("default", "profile", "advised", "is_better"),
    [
        (0.1, 0.2, PROFILE, True),
        (0.1, 0.1, DEFAULT, False),
        (-0.2, -0.1, INPUT_ORDER, True),
        (0, 0, INPUT_ORDER, False),
    ],
)
def test_a_profile_must_beat_the_default_and_the_input_order(default, profile, advised, is_better):
    noise = np.random.default_rng(0).normal(0, 0.05, (40, 3))
    values = noise - noise.mean(axis=0) + np.array([0, default, profile])
    setting, reason = profile_or_not(values)
    assert (setting, "not reliably" not in reason) == (advised, is_better)
