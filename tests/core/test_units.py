import pytest

from lapselab.core.units import conversion


@pytest.mark.parametrize(
    ("unit", "value"),
    [("MOhm", 0.25), ("MOHM", 0.25), ("Mohms", 0.25), ("MΩ", 0.25), ("kOhm", 250), ("mS", 0.004)],
)
def test_each_spelling_gives_the_same_skin_conductance(unit, value):
    scale, exponent = conversion("eda", unit)
    assert scale * value**exponent == pytest.approx(4.0)
