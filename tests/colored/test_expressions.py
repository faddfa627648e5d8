import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromabet import InputError
from chromabet.colored.expressions import (
    MAX_NAMES,
    MAX_NESTING,
    And,
    Color,
    Not,
    Or,
    Trait,
    evaluate,
    needs_a_color,
    parse,
    spell,
)

a, b, c = map(Color, "abc")
formulas = st.recursive(
    st.sampled_from("abc"),
    lambda inner: st.one_of(
        inner.map("!{}".format),
        inner.map("({})".format),
        st.tuples(inner, st.sampled_from("|&"), inner).map("".join),
    ),
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (None, None),
        (" ", None),
        ("b, a", Or((a, b))),
        ("a|b&!c", Or((And((Not(c), b)), a))),
        ("immune system disorder ", Color("immune system disorder")),
        ('"a|b ""x"""', Color('a|b "x"')),
        ("Trait: EFO:1", Trait("EFO:1")),
        ('trait:"osteoarthritis, knee"', Trait("osteoarthritis, knee")),
        ("trait:EFO_1+", Trait("EFO_1", descendants=True)),
        ('trait:"knee pain" +', Trait("knee pain", descendants=True)),
        ('trait:"CD4+"', Trait("CD4+")),
        ("CD4+", Color("CD4+")),
        ('"trait:x"', Color("trait:x")),
    ],
)
def test_parsing(text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a|", "character 3: expected a color"),
        ("a||b", "expected a color"),
        ("(a", r"expected '\)'"),
        ("a)", "closes nothing"),
        ('"a', "quote is not closed"),
        ("a!b", "expected '|' or '&'"),
        ("(" * 100_000 + "a", f"more than {MAX_NESTING} deep"),
        ("!" * 100_000 + "a", f"more than {MAX_NESTING} deep"),
        ("a|" * MAX_NAMES + "a", "more than 5,000 names"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@given(formulas)
def test_expressions_mean_what_python_means(text):
    rows = np.arange(8)
    has = {"a": rows & 1 > 0, "b": rows & 2 > 0, "c": rows & 4 > 0}
    expected = eval(text.replace("!", "~"), {}, has)
    assert evaluate(parse(text), lambda atom: has[atom.name]).tolist() == expected.tolist()
    assert needs_a_color(parse(text)) == (not expected[0])
    assert parse(spell(parse(text))) == parse(text)


@given(st.text(min_size=1), st.sampled_from([Color, Trait]))
def test_any_name_can_be_written(name, kind):
    assert parse(spell(kind(name))) == kind(name)
