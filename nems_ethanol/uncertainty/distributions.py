"""Probability distributions as TOML tables, and `Uncertain`, the field type "number or distribution".

SciPy is imported where it is used, since every run of `reference` reads plant files and draws from none.
"""

import math
from abc import abstractmethod
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, PlainSerializer, PlainValidator, model_validator

from nems_ethanol.arrays import Floats
from nems_ethanol.errors import suggest
from nems_ethanol.files.settings import Settings

# Open tails end this many standard deviations out, so that every distribution has a range to check.
TAIL = 5.0
LARGEST_NUMBER = 1e15
_BETA_INTERVALS = 4096

Number = Annotated[float, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]


class Distribution(Settings):
    """One uncertain number."""

    distribution: str

    @abstractmethod
    def quantile(self, probability: ArrayLike) -> Floats:
        """The inverse of the cumulative distribution, for probabilities from 0 to 1."""

    @abstractmethod
    def expectation(self) -> float:
        """The mean."""


class _Ranged(Distribution):
    minimum: Number
    maximum: Number

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.minimum >= self.maximum:
            raise ValueError(
                f"The minimum ({self.minimum:g}) is not below the maximum ({self.maximum:g}). "
                "Put them in order, or write a plain number."
            )
        mode = getattr(self, "mode", self.minimum)
        if not self.minimum <= mode <= self.maximum:
            raise ValueError(
                f"The mode ({mode:g}) is outside its range. "
                f"Put it between the minimum ({self.minimum:g}) and the maximum ({self.maximum:g})."
            )
        return self

    def _stretch(self, share: Any) -> Any:
        return self.minimum + (self.maximum - self.minimum) * share


class Uniform(_Ranged):
    distribution: Literal["uniform"] = "uniform"

    def quantile(self, probability: ArrayLike) -> Floats:
        return self._stretch(np.asarray(probability, dtype=float))

    def expectation(self) -> float:
        return self._stretch(0.5)


class Triangular(_Ranged):
    distribution: Literal["triangular"] = "triangular"
    mode: Number

    def quantile(self, probability: ArrayLike) -> Floats:
        chance = np.asarray(probability, dtype=float)
        peak = (self.mode - self.minimum) / (self.maximum - self.minimum)
        return self._stretch(
            np.where(chance < peak, np.sqrt(chance * peak), 1 - np.sqrt((1 - chance) * (1 - peak)))
        )

    def expectation(self) -> float:
        return (self.minimum + self.mode + self.maximum) / 3


class Beta(_Ranged):
    """A beta distribution scaled to run from the minimum to the maximum."""

    distribution: Literal["beta"] = "beta"
    alpha: Annotated[Number, Field(gt=0)]
    beta: Annotated[Number, Field(gt=0)]

    def quantile(self, probability: ArrayLike) -> Floats:
        return self._stretch(_beta_quantile(self.alpha, self.beta, probability))

    def expectation(self) -> float:
        return self._stretch(self.alpha / (self.alpha + self.beta))


class Pert(_Ranged):
    """The scaled beta whose mean is (minimum + 4 mode + maximum) / 6."""

    distribution: Literal["pert"] = "pert"
    mode: Number

    def quantile(self, probability: ArrayLike) -> Floats:
        peak = (self.mode - self.minimum) / (self.maximum - self.minimum)
        return self._stretch(_beta_quantile(1 + 4 * peak, 5 - 4 * peak, probability))

    def expectation(self) -> float:
        return (self.minimum + 4 * self.mode + self.maximum) / 6


class _TwoPieceNormal(Distribution):
    """Half of the chance lies on each side of a centre. `floor` and `ceiling` truncate the tails."""

    floor: Number | None = None
    ceiling: Number | None = None

    @abstractmethod
    def _pieces(self) -> tuple[float, float, float]:
        """The centre, and the standard deviations below and above it."""

    @model_validator(mode="after")
    def _holds_its_centre(self) -> Self:
        centre = self._pieces()[0]
        low, high = (centre if end is None else end for end in (self.floor, self.ceiling))
        if not low <= centre <= high or (self.floor is not None and self.floor == self.ceiling):
            raise ValueError(
                f"The centre ({centre:g}) is cut off. Put the floor below it and the ceiling above."
            )
        return self

    def _score_range(self) -> tuple[float, float]:
        centre, below, above = self._pieces()
        low = -TAIL if self.floor is None or below == 0 else max(-TAIL, (self.floor - centre) / below)
        high = TAIL if self.ceiling is None or above == 0 else min(TAIL, (self.ceiling - centre) / above)
        return low, high

    def quantile(self, probability: ArrayLike) -> Floats:
        from scipy.special import ndtr, ndtri

        centre, below, above = self._pieces()
        low, high = ndtr(self._score_range())
        score = ndtri(low + (high - low) * np.asarray(probability, dtype=float))
        value = centre + score * np.where(score < 0, below, above)
        return np.clip(value, -np.inf if self.floor is None else self.floor, self.ceiling)

    def expectation(self) -> float:
        from scipy.special import ndtr

        centre, below, above = self._pieces()
        low, high = self._score_range()
        moment = above * -math.expm1(-(high**2) / 2) - below * -math.expm1(-(low**2) / 2)
        return centre + moment / math.sqrt(2 * math.pi) / float(ndtr(high) - ndtr(low))


class Normal(_TwoPieceNormal):
    distribution: Literal["normal"] = "normal"
    mean: Number
    sd: Annotated[Number, Field(gt=0)]

    def _pieces(self) -> tuple[float, float, float]:
        return self.mean, self.sd, self.sd


class Grks(_Ranged, _TwoPieceNormal):
    """Gray, Richardson, Klose and Schumann's distribution: minimum and maximum lie two SDs from the mode."""

    distribution: Literal["grks"] = "grks"
    mode: Number

    def _pieces(self) -> tuple[float, float, float]:
        return self.mode, (self.mode - self.minimum) / 2, (self.maximum - self.mode) / 2


class Lognormal(Distribution):
    """`mean` and `sd` are those of the number itself, not of its logarithm."""

    distribution: Literal["lognormal"] = "lognormal"
    mean: Annotated[Number, Field(ge=1 / LARGEST_NUMBER)]
    sd: Annotated[Number, Field(gt=0)]

    def quantile(self, probability: ArrayLike) -> Floats:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(variance) * _scores(probability) - variance / 2)

    def expectation(self) -> float:
        return self.mean


class _Observed(Distribution):
    """Richardson, Klose and Gray's (2000) empirical distribution of deviations around a centre."""

    values: tuple[Number, ...] = Field(min_length=3, max_length=10_000)

    @abstractmethod
    def _centre_and_deviations(self) -> tuple[float, Floats]: ...

    def _points(self) -> tuple[Floats, Floats]:
        centre, deviations = self._centre_and_deviations()
        ordered = np.sort(deviations)
        # The pseudo-extremes let the observed extremes come up as often as they were seen.
        first, last = ordered[0] - 1e-4 * abs(ordered[0]), ordered[-1] + 1e-4 * abs(ordered[-1])
        chances = (np.arange(ordered.size) + 0.5) / ordered.size
        return np.r_[0.0, chances, 1.0], centre + np.r_[first, ordered, last]

    def quantile(self, probability: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(probability, dtype=float), *self._points()))

    def expectation(self) -> float:
        chances, values = self._points()
        return float(np.trapezoid(values, chances))


class Empirical(_Observed):
    """Observations, scaled in proportion so that their mean is `mean` when that is given."""

    distribution: Literal["empirical"] = "empirical"
    mean: Number | None = None

    @model_validator(mode="after")
    def _can_be_scaled(self) -> Self:
        if self.mean is not None and abs(np.mean(self.values)) <= 1e-9 * np.abs(self.values).max():
            raise ValueError("The values average zero, so they cannot be scaled. Leave out the mean.")
        return self

    def _centre_and_deviations(self) -> tuple[float, Floats]:
        observed = float(np.mean(self.values))
        deviations = np.array(self.values) - observed
        return (observed, deviations) if self.mean is None else (self.mean, deviations * self.mean / observed)


class MultivariateEmpirical(_Observed):
    """A history's proportional deviations from its straight trend, applied to `mean`.

    The members of a `group` are drawn together, with the correlation of their residuals.
    """

    distribution: Literal["multivariate_empirical"] = "multivariate_empirical"
    mean: Number
    group: str = "all"

    @model_validator(mode="after")
    def _has_a_positive_trend(self) -> Self:
        if (np.array(self.values) - self.residuals()).min() <= 0:
            raise ValueError(
                "The straight trend through the values reaches zero, so deviations cannot be shares of it. "
                "Use a shorter history, or the empirical distribution."
            )
        return self

    def residuals(self) -> Floats:
        periods = np.arange(len(self.values))
        return np.array(self.values) - np.polyval(np.polyfit(periods, self.values, 1), periods)

    def _centre_and_deviations(self) -> tuple[float, Floats]:
        residuals = self.residuals()
        return self.mean, self.mean * residuals / (np.array(self.values) - residuals)


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    model.model_fields["distribution"].default: model  # type: ignore[misc]
    for model in (Pert, Beta, Triangular, Uniform, Normal, Lognormal, Grks, Empirical, MultivariateEmpirical)
}


def _scores(probability: ArrayLike) -> Floats:
    from scipy.special import ndtri

    return np.clip(ndtri(np.asarray(probability, dtype=float)), -TAIL, TAIL)


@lru_cache(maxsize=256)
def _beta_table(alpha: float, beta: float) -> Floats:
    from scipy.special import betaincinv, ndtr

    return betaincinv(alpha, beta, ndtr(np.linspace(-TAIL, TAIL, _BETA_INTERVALS + 1)))


def _beta_quantile(alpha: float, beta: float, probability: ArrayLike) -> Floats:
    # The exact inverse costs microseconds a value. Against the normal score it is nearly straight,
    # so a table is many times quicker, and for PERT shapes is right to a millionth of the range.
    table = _beta_table(alpha, beta)
    position = (_scores(probability) + TAIL) * (_BETA_INTERVALS / (2 * TAIL))
    index = np.minimum(position.astype(np.intp), _BETA_INTERVALS - 1)
    return table[index] + (position - index) * np.diff(table)[index]


def _read_distribution(value: Any) -> Distribution:
    if isinstance(value, Distribution):
        return value.model_copy()
    name = value.get("distribution") if isinstance(value, dict) else None
    if name is None:
        raise ValueError(f'No distribution is named. Add distribution = "NAME". {suggest("", DISTRIBUTIONS)}')
    if not (isinstance(name, str) and name in DISTRIBUTIONS):
        raise ValueError(f"'{name}' is not a distribution. {suggest(name, DISTRIBUTIONS)}")
    return DISTRIBUTIONS[name].model_validate(value)


def _read_uncertain(value: Any) -> float | Distribution:
    if isinstance(value, dict | Distribution):
        return _read_distribution(value)
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        example = '{ distribution = "pert", minimum = 1, mode = 2, maximum = 4 }'
        raise ValueError(f"{str(value)[:60]!r} is not a number. Write one, or a table such as {example}.")
    if not -LARGEST_NUMBER <= value <= LARGEST_NUMBER:
        raise ValueError(f"{str(value)[:60]} is not a usable number. Keep it within ±{LARGEST_NUMBER:g}.")
    return float(value)


def _write(value: float | Distribution) -> Any:
    return value.model_dump(exclude_none=True) if isinstance(value, Distribution) else value


# Naming every model lets a misspelt key be matched against their fields. The validators choose the model
# themselves, because a pydantic union would put its own tags in the keys that errors name.
_Models = Pert | Beta | Triangular | Uniform | Normal | Lognormal | Grks | Empirical | MultivariateEmpirical
AnyDistribution = Annotated[_Models, PlainValidator(_read_distribution), PlainSerializer(_write)]
Uncertain = Annotated[float | _Models, PlainValidator(_read_uncertain), PlainSerializer(_write)]


def mean_of(value: float | Distribution) -> float:
    return value.expectation() if isinstance(value, Distribution) else value


def within(low: float = -math.inf, high: float = math.inf) -> AfterValidator:
    """For `Annotated[Uncertain, within(...)]`: refuse what can leave the range."""
    limits = [f"at least {low:g}"] * (low > -math.inf)
    wanted = " and ".join(limits + [f"at most {high:g}"] * (high < math.inf))

    def check(value: float | Distribution) -> float | Distribution:
        ends: list[float] = value.quantile([0, 1]).tolist() if isinstance(value, Distribution) else [value]
        for end in ends:
            if low <= end <= high:
                continue
            if not isinstance(value, Distribution):
                raise ValueError(f"{end:g} is out of range. It must be {wanted}.")
            mend = "Give it a floor or a ceiling" if isinstance(value, _TwoPieceNormal) else "Narrow it"
            raise ValueError(f"The distribution reaches {end:.4g}, but the number must be {wanted}. {mend}.")
        return value

    return AfterValidator(check)


NotNegative = Annotated[Uncertain, within(0)]
Share = Annotated[Uncertain, within(0, 1)]
