"""What pages and figures share, without matplotlib: their colors, and text that they can hold."""

import re

# Okabe and Ito's colors, which stay distinct under the common kinds of color blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """XML and UTF-8 cannot hold every character that a name may have."""
    return _UNPRINTABLE.sub("\ufffd", str(text))
