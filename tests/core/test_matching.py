import numpy as np
import pytest

from pso_variants.core.matching import match

ASKED = np.array([[0.0], [0.2], [0.4], [0.6]])


def matched(told, claims=(None,) * 4, asked=ASKED):
    return match(asked, np.array(told, float).reshape(-1, 1), list(claims), np.ones(1), "it").tolist()


def test_labels_match_points_that_are_changed_and_reordered():
    assert matched([9, 8, 7, 6], [2, 0, 3, 1]) == [1, 3, 0, 2]


def test_points_outrank_labels_when_only_the_arrays_were_shuffled():
    assert matched([0.6, 0.4, 0.2, 0.0], [0, 1, 2, 3]) == [3, 2, 1, 0]


def test_equal_points_keep_their_order():
    assert matched([1, 1, 2, 1], asked=np.array([[1.0], [1], [1], [2]])) == [0, 1, 3, 2]


def test_unlabelled_points():
    assert matched([0.0, 0.9, 0.8, 0.6]) == [0, 1, 2, 3], "changed, in order"
    assert matched([0.6, 0.9, 0.0, 0.2]) == [2, 3, 1, 0], "one changed, which leaves no doubt"
    assert matched([0.6001, 0.1999, 0.0001, 0.4]) == [2, 1, 3, 0], "stored with fewer digits"


@pytest.mark.parametrize(
    ("told", "claims", "message"),
    [
        ([0.6, 0.9, 0.8, 0.0], [None] * 4, "2 of its points are changed"),
        ([0.0, 0.0, 0.4, 0.6], [0, 0, 2, 3], "repeated"),
        ([0.0, 0.2, 0.4, 0.6], [0, 1, 2, -1], "earlier batch"),
        ([0.0, 0.2, 0.4], [0, 1, 2], "has 3 points, expected 4"),
    ],
)
def test_refusals(told, claims, message):
    with pytest.raises(ValueError, match=message):
        matched(told, claims)
