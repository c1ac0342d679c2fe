"""The fixed terms of Amendment 56: what each tier rests on, and which settings it uses."""

from stockbook.results.advice import LimitBasis

ALPHA = 0.05
"""No fishing is allowed below this share of the reference biomass."""
SEA_LION_FLOOR = 0.2
"""Directed fishing for prey of Steller sea lions closes at this share of unfished spawning biomass, or less."""
RECOMMENDED_SCENARIO = 2
FIRST_YEAR_CLASS = 1977
"""By custom, mean recruitment starts with the first year class after the change in the North Pacific's climate."""

BASIS = {
    1: LimitBasis("ages", has_biomass_target=True),
    2: LimitBasis("ages", has_biomass_target=True),
    3: LimitBasis("ages", has_biomass_target=True),
    4: LimitBasis("ages"),
    5: LimitBasis("biomass"),
    6: LimitBasis("catch"),
}

USED_IN = {
    "abc": (3,),
    "catch_basis": (6,),
    "catch_share": (1, 2, 3, 4),
    "catch_years": (6,),
    "msy": (1, 2),
    "natural_mortality": (5,),
    "share_of_max": (1, 2, 3, 4, 5),
    "recruitment": (1, 2, 3, 4),
    **dict.fromkeys(("catch_scenarios", "draws", "horizon", "scenario_3", "scenario_4"), (1, 2, 3)),
    **dict.fromkeys(("recruitment_cv", "sea_lion_prey", "status_year"), (1, 2, 3)),
}
"""The settings that only some tiers use."""

OF_THE_WHOLE = ("models", "parts", "risk")
"""The settings that a complex has and its parts do not."""
OF_PART_OR_WHOLE = ("council", "tier", "catches", "apportionment", "apportion_by", "caution")
"""Those that either may have. The rest are for parts only."""
