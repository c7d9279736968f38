"""Kinds of number in the netback and allocation files. The bounds keep every product of them finite."""

import math
from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

LARGEST = 1e12

Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Signed = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Size = Annotated[float, Field(strict=True, ge=0.001, le=LARGEST)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Exponent = Annotated[float, Field(strict=True, ge=0, le=2)]
Year = Annotated[int, Field(ge=1900, le=2200)]


def require_whole(shares: Iterable[float]) -> None:
    """For a validator: refuse shares that do not sum to one."""
    total = sum(shares)
    if not math.isclose(total, 1, abs_tol=1e-6):
        raise ValueError(f"The shares sum to {total:.7g}. Make them sum to 1.")
