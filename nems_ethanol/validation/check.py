"""One published figure beside the model's value for it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """`tolerance` is the largest error, in `unit`, that counts as a match; None reports without a target.

    A figure is `fitted` if an input was chosen to match it. It is then in sample, and can have no target.
    `last_year_value` is what the figure would be if last year's observed value stood in for the model. To do
    worse than that is a miss, in sample or out. To do better is too little to count as a match.
    """

    source: str
    figure: str
    unit: str
    published: float
    model: float
    tolerance: float | None = None
    note: str = ""
    fitted: bool = False
    last_year_value: float | None = None

    def __post_init__(self) -> None:
        if self.fitted and self.tolerance is not None:
            raise ValueError(f"An input was fitted to '{self.figure}', so a match would prove nothing.")

    @property
    def study_and_place(self) -> tuple[str, str]:
        """A source reads "Author (year)", or "Author (year), Table 2"."""
        study, separator, place = self.source.partition("), ")
        return study + separator[:1], place

    @property
    def sample(self) -> str:
        return "in sample" if self.fitted else "out of sample"

    @property
    def error(self) -> float:
        return self.model - self.published

    @property
    def last_year_error(self) -> float | None:
        return None if self.last_year_value is None else self.last_year_value - self.published

    @property
    def worse_than_last_year(self) -> bool:
        return self.last_year_error is not None and abs(self.error) > abs(self.last_year_error)

    @property
    def verdict(self) -> str:
        if self.worse_than_last_year:
            return "MISS"
        if self.tolerance is None:
            return "no target"
        return "ok" if abs(self.error) <= self.tolerance else "MISS"
