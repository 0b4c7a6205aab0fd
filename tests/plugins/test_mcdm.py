"""The methods of pymcdm, and criteria weights from the data.

The worked examples are the cited papers', as the test suites of pymcdm (MABAC, EDAS, WASPAS, PROMETHEE II,
CoCoSo, MOORA, MAIRCA), objective-weights-for-mcda (VIKOR, COPRAS, ARAS, entropy) and pyrepo-mcda (CRITIC)
quote them.
"""

from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from schedlab import InputError, plugin
from schedlab.extension.contracts import DecisionMatrix
from schedlab.testing import check_plugin
from schedlab_plugins.weighting.mcdm import METHODS, MethodName


def table(text, directions):
    values = np.array([row.split() for row in text.split("|")], float) if isinstance(text, str) else text
    names = tuple(f"c{k}" for k in range(len(values))), tuple(f"x{k}" for k in range(len(directions)))
    return DecisionMatrix("customers.csv", *names, values, np.array([sign == "+" for sign in directions]))


def scores(method, matrix, weights):
    return plugin("weighting", "mcdm", method=method).scores(matrix, np.array(weights))


def numbers(text):
    return np.array(text.split(), float)


PHONES = table(
    "80 16 2 5 | 110 32 2 9 | 130 64 4 9 | 185 64 4 1 | 135 64 3 4 | 140 32 3 5 | 185 64 6 7 | 110 16 3 3 | "
    "120 16 4 3 | 340 128 6 5",
    "-+++",
)
# For each method: the table, the criteria's weights, the published scores, and the scale's worst and best.
PUBLISHED = {
    # Goswami and Mitra (2020), International Journal of Data and Network Science 4(1).
    "copras": (
        PHONES,
        ".60338 .13639 .19567 .06456",
        "1 .85262 .91930 .68523 .80515 .72587 .83436 .79758 .79097 .79533",
        (0, 1),
    ),
    "aras": (
        PHONES,
        ".60338 .13639 .19567 .06456",
        ".68915 .58525 .62793 .46666 .54924 .49801 .56959 .54950 .54505 .53549",
        (0, 1),
    ),
    # Zhao, Peng and Li (2013), Procedia Computer Science 17.
    "promethee_ii": (table("4 3 2 | 3 2 4 | 5 1 3", "+++"), ".5 .3 .2", ".1 -.3 .2", (-1, 1)),
    # Yazdani and others (2020), Sustainable Operations and Computers 1.
    "edas": (
        table(
            "3873 39.55 .27 .87 150 .07 12 2130 | 5067 67.26 .23 .23 40 .02 21 2200 | "
            "2213 24.69 .08 .17 200 .04 35 570 | 6243 132 .07 .25 100 .04 16 100 | "
            "8312 460.47 .05 .21 25 .1 25 200",
            "---++-++",
        ),
        ".131 .113 .126 .125 .126 .129 .132 .117",
        ".841 .632 .883 .457 .104",
        (0, 1),
    ),
    # Pamučar and Ćirović (2015), Expert Systems with Applications 42(6).
    "mabac": (
        table(
            "22600 3800 2 5 1.06 3 3.5 2.8 24.5 6.5 | 19500 4200 3 2 .95 3 3.4 2.2 24 7 | "
            "21700 4000 1 3 1.25 3.2 3.3 2.5 24.5 7.3 | 20600 3800 2 5 1.05 3.25 3.2 2 22.5 11 | "
            "22500 3800 4 3 1.35 3.2 3.7 2.1 23 6.3 | 23250 4210 3 5 1.45 3.6 3.5 2.8 23.5 7 | "
            "20300 3850 2 5 .9 3.25 3 2.6 21.5 6",
            "-+++--++++",
        ),
        ".146 .144 .119 .121 .115 .101 .088 .068 .050 .048",
        ".0826 .2183 -.0488 .0246 -.0704 .0465 .0464",
        (-1, 1),
    ),
    # Yazdani, Zarate, Zavadskas and Turskis (2019), Management Decision.
    "cocoso": (
        table(
            "60 .4 2540 500 990 | 6.35 .15 1016 3000 1041 | 6.8 .1 1727.2 1500 1676 | 10 .2 1000 2000 965 | "
            "2.5 .1 560 500 915 | 4.5 .08 1016 350 508 | 3 .1 1778 1000 920",
            "+-+++",
        ),
        ".036 .192 .326 .326 .12",
        "2.041 2.788 2.882 2.416 1.299 1.443 2.519",
        (0, 2.882),
    ),
    # Siregar and others (2021), IOP Conference Series: Materials Science and Engineering 1088.
    "moora": (
        table(
            "1.5 3 5 3.3 | 2 7 5 3.35 | 3 1 5 3.07 | 2.2 4 5 3.5 | 2 5 3 3.09 | 3.2 2 3 3.48 | "
            "2.775 3 5 3.27",
            "-+++",
        ),
        ".3 .2 .1 .4",
        ".1801 .2345 .0625 .1757 .1683 .0742 .1197",
        (-1, 1),
    ),
    # Aksoy (2021), Gümüşhane Üniversitesi Sosyal Bilimler Enstitüsü Elektronik Dergisi 12(1).
    "mairca": (
        table("70 245 16.4 19 | 52 246 7.3 22 | 53 295 10.3 25 | 63 256 12 8 | 64 233 5.3 17", "++++"),
        ".04744 .02464 .51357 .41435",
        ".0332 .1122 .0654 .1304 .1498",
        (1 / 5, 0),
    ),
}


@pytest.mark.parametrize("method", PUBLISHED)
def test_a_weight_is_the_published_scores_place_on_its_scale(method):
    matrix, weights, published, (worst, best) = PUBLISHED[method]
    expected = (numbers(published) - worst) / (best - worst)
    assert scores(method, matrix, numbers(weights)) == approx(expected, abs=6e-4)


def test_waspas_gives_the_published_scores():
    """Chakraborty, Zavadskas and Antucheviciene (2015). Its weights sum to 1.0155."""
    matrix = table(
        "30 23 5 .745 .745 1500 5000 | 18 13 15 .745 .745 1300 6000 | 15 12 10 .5 .5 950 7000 | "
        "25 20 13 .745 .745 1200 4000 | 14 18 14 .255 .745 950 3500 | 17 15 9 .745 .5 1250 5250 | "
        "23 18 20 .5 .745 1100 3000 | 16 8 14 .255 .5 1500 3000",
        "+++++--",
    )
    weights, types = numbers(".1181 .1181 .0445 .1181 .2861 .2861 .0445"), numbers("1 1 1 1 1 -1 -1")
    published = numbers(".8329 .7884 .6987 .8831 .7971 .7036 .8728 .5749")
    assert METHODS["waspas"].score(matrix.values, weights, types) == approx(published, abs=5e-5)


def test_vikor_is_1_minus_the_q_that_reproduces_the_textbook():
    """Papathanasiou and Ploskas (2018), Multiple Criteria Decision Aid, with v = 0.625; ours is 0.5."""
    from pymcdm.methods import VIKOR

    matrix = table("8 7 2 1 | 5 3 7 5 | 7 5 6 4 | 9 9 7 3 | 11 10 3 7 | 6 9 5 4", "++++")
    problem = matrix.values, [0.4, 0.3, 0.1, 0.2], np.ones(4)
    assert VIKOR(v=0.625)(*problem, validation=False) == approx(numbers(".64 1 .693 .271 0 .694"), abs=5e-4)
    assert scores("vikor", matrix, problem[1]) == approx(1 - VIKOR()(*problem, validation=False))


def test_entropy_and_critic_give_the_published_weights():
    """Xu (2004), Eur. J. of Operational Research 156(2); Tuş and Aytaç Adalı (2019), Opsearch 56(2)."""
    xu = table("30 30 38 29 | 19 54 86 29 | 19 15 85 28.9 | 68 70 60 29", "++++")
    found = plugin("criteria", "entropy").prioritise_columns(xu).weights
    assert found == approx([0.4630, 0.3992, 0.1378, 0], abs=5e-5)
    tus = table("5000 3 3 4 3 2 | 680 5 3 2 2 1 | 2000 3 2 3 4 3 | 600 4 3 1 2 2 | 800 2 4 3 3 4", "-+++++")
    found = plugin("criteria", "critic").prioritise_columns(tus).weights
    assert found == approx([0.157, 0.249, 0.168, 0.121, 0.154, 0.151], abs=5e-4)


def test_directed_critic_is_the_same_for_a_cost_and_its_negative_as_a_benefit():
    critic = plugin("criteria", "critic", directed=True)
    cost, benefit = table("1 5 2 | 4 3 9 | 2 8 3", "-++"), table("-1 5 2 | -4 3 9 | -2 8 3", "+++")
    assert critic.prioritise_columns(cost).weights == approx(critic.prioritise_columns(benefit).weights)


def test_entropy_takes_a_zero_as_its_limit():
    from scipy.stats import entropy

    matrix = table("0 5 | 4 3 | 2 8", "-+")
    spread = 1 - entropy(matrix.values, base=3)
    assert plugin("criteria", "entropy").prioritise_columns(matrix).weights == approx(spread / spread.sum())


@pytest.mark.parametrize("method", get_args(MethodName))
@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_weights_lie_in_0_to_1_and_a_customer_that_is_better_in_everything_weighs_no_less(method, seed):
    random = np.random.default_rng(seed)
    customers, criteria = random.integers(1, 5, 2)
    values = random.integers(1, 4, (customers, criteria)).astype(float)
    matrix = table(values, random.choice(["+", "-"], criteria))
    weights = random.choice([0, 1, 1, 2], criteria) + np.eye(criteria)[0]
    found = scores(method, matrix, weights / weights.sum())
    assert ((found >= 0) & (found <= 1)).all() and found.max() > 0
    gains = np.where(matrix.more_is_better, values, -values)
    for better, worse in np.argwhere((gains[:, None] >= gains).all(axis=2)):
        assert found[better] >= found[worse] - 1e-9
    for name in ("entropy", "critic"):
        assert plugin("criteria", name).prioritise_columns(matrix).weights.sum() == approx(1)


@pytest.mark.parametrize("method", get_args(MethodName))
@pytest.mark.parametrize("values", ["0 2 0 | 3 1 0", "2 0 0 | 3 1 0", "-2 2 0 | 3 -1 0"])
def test_zeros_and_negatives_give_weights_or_a_refusal_that_names_the_cell(method, values):
    try:
        assert np.isfinite(scores(method, table(values, "+--"), [0.5, 0.3, 0.2])).all()
    except InputError as refusal:
        assert "customers.csv, customer c0, column x" in str(refusal) and "vikor" in str(refusal)


@pytest.mark.parametrize("criteria", ["entropy", "critic", "fixed"])
def test_the_methods_without_judgments_keep_the_contracts(criteria):
    check_plugin("criteria", criteria)
    check_plugin("weighting", plugin("weighting", "mcdm", method="edas", criteria=criteria))
