"""`regional.json`: what `regional` has found, for the jobs that make hydrographs where there is no gauge."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

from ..runtime.errors import InputError
from ..settings.jsonfile import read_versioned
from ..settings.kinds import WrongValueError
from .frequency.lmoments import LMoments
from .frequency.region import PowerLaw

FORMAT = 1


class RegionalModel(NamedTuple):
    """The growth curve's family and L-moments, the index flood in m3/s, and Bacchi's theta in hours."""

    distribution: str
    lmoments: LMoments
    heterogeneity: float
    index_flood: PowerLaw | None
    theta: PowerLaw | None
    peak_share: float | None

    def plain(self) -> dict[str, object]:
        """Return it as JSON values."""
        laws = {"index_flood_m3s": self.index_flood, "theta_h": self.theta}
        return {
            "distribution": self.distribution,
            **dict(zip(("l_cv", "l_skewness", "l_kurtosis"), self.lmoments[1:])),
            "h1": self.heterogeneity,
            **{key: law and law._asdict() for key, law in laws.items()},
            "peak_share": self.peak_share,
        }


def save_model(path: Path, model: RegionalModel) -> None:
    """Write a model."""
    path.write_text(json.dumps({"format": FORMAT, **model.plain()}, indent=2) + "\n", "utf-8")


def load_model(path: Path) -> RegionalModel:
    """Read a model."""
    try:
        values = read_versioned(path, FORMAT)
        lmoments = LMoments(1.0, *(float(values[key]) for key in ("l_cv", "l_skewness", "l_kurtosis")))
        index, theta = (
            values[key] and PowerLaw._make(float(values[key][f]) for f in PowerLaw._fields)
            for key in ("index_flood_m3s", "theta_h")
        )  # type: ignore[misc]
        return RegionalModel(values["distribution"], lmoments, float(values["h1"]), index, theta, values["peak_share"])
    except WrongValueError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path}: is not a regional model. Give the regional.json that the regional job writes."
        ) from None
