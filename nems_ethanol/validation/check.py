"""One published figure beside the model's value for it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """`tolerance` is the largest error, in `unit`, that counts as a match; None reports without a target.

    A figure is `fitted` if an input was chosen to match it. It is then in sample, and can have no target.
    """

    source: str
    figure: str
    unit: str
    published: float
    model: float
    tolerance: float | None = None
    note: str = ""
    fitted: bool = False

    def __post_init__(self) -> None:
        if self.fitted and self.tolerance is not None:
            raise ValueError(f"An input was fitted to '{self.figure}', so a match would prove nothing.")

    @property
    def sample(self) -> str:
        return "in sample" if self.fitted else "out of sample"

    @property
    def error(self) -> float:
        return self.model - self.published

    @property
    def verdict(self) -> str:
        if self.tolerance is None:
            return "no target"
        return "ok" if abs(self.error) <= self.tolerance else "MISS"
