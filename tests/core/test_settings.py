import math

import pytest

from lapselab.core.settings import Positive, settings


@settings
class Example:
    length_s: Positive = 1.0


@pytest.mark.parametrize("given", [{"length_s": 0}, {"length_s": math.inf}, {"length_s": "x"}, {"length": 1}])
def test_impossible_values_and_unknown_names_are_refused(given):
    with pytest.raises(ValueError, match="length"):
        Example(**given)
