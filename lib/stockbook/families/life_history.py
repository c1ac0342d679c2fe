"""Weight, maturity and the spread of length at age, fitted outside the assessment model."""

from __future__ import annotations

import pandas as pd

from stockbook.settings.biology import LengthSpread, WeightAtLength
from stockbook.settings.curves import fit_maturity, fit_spread, fit_weight
from stockbook.settings.model import FittedInputs


def outside_estimates(inputs: FittedInputs) -> pd.DataFrame:
    """value and se, by parameter name, of every relation for which the model has data."""
    parts = [pd.DataFrame({"value": [], "se": []})]
    for prefix, relation in inputs.settings.relations.items():
        if (data := inputs.tables.get(prefix)) is not None:
            data = data[data["used"]]
            if isinstance(relation, LengthSpread):
                assert relation.at is not None, "A family's `relations` fills in the reference ages."
                fitted = fit_spread(data, relation.at)
            elif isinstance(relation, WeightAtLength):
                fitted = fit_weight(data)
            else:
                fitted = fit_maturity(data)
            parts.append(fitted.add_prefix(f"{prefix}.", axis=0))
    return pd.concat(parts)
