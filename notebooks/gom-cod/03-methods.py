# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import paragraphs, prose, show, tables

chapter = stockbook.load(run)
production = [name for name, fit in chapter.models.items() if fit.family == "production"]
vpa = [name for name, fit in chapter.models.items() if fit.family == "vpa"]
consistent = chapter.model_settings("vpa-alt").plus_group
projection = chapter.model_settings("vpa-rc").projection
recent = chapter.model_settings("vpa-rc").recent

# %%
prose(f"""
# Methods

## The production model

Case 1, the reference case, is described here. Each other case in @tbl-production-models changes one or two of its assumptions.

{paragraphs.model_description(chapter)}
""")

# %%
tables.model_list(chapter, production).changed(name="production-models", caption="Runs of the production model.")

# %%
prose(rf"""
## The VPA

The reference VPA is described here, and @tbl-vpa-models lists the variants.

{paragraphs.model_description(chapter, "vpa-rc")}

**A consistent plus group.** Two variants make each year's plus group equal the survivors of the two oldest ages. They estimate the share that comes from each, in every year, and the size of the last
plus group, and they fit the indices of age 7+ too. The ratio of the two fishing mortalities then holds only on average, through a penalty

$$P = \sum_y \frac{{{{\left[\ln (F_{{y,7+}} / F_{{y,6}}) - \ln \alpha\right]}}^2}}{{2\sigma_F^2}}$$ {{#eq-plus-group}}

with $\sigma_F$ = {consistent.log_sd:g}. Selectivity is flat if $\alpha$ is 1, and domed if it is less.
""")

# %%
tables.model_list(chapter, vpa).changed(name="vpa-models", caption="Variants of the VPA.")

# %%
prose(f"""
## Reference points

{paragraphs.msy_method(chapter)}

For these equilibria both methods take the catch as a pulse at mid-year, and follow ages up to {projection.older.ages.last}+. They use the latest maturity and 1 January weights, and the mean catch weights of {recent.catch_weight}. The production
model uses its latest selectivity. The VPA uses its mean fishing mortality at age over {recent.selectivity}, level from age {projection.older.ages.first}.
""")

# %%
show(*paragraphs.choices(chapter))
