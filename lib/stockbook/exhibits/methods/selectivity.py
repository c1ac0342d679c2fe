"""The forms of selectivity, in words and equations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from stockbook.exhibits.text import listed
from stockbook.settings.selectivity import Selectivity

FORM_NAMES = {
    "logistic": "logistic",
    "double-logistic": "double logistic",
    "gamma": "a gamma curve",
    "rising": "a single rising limb",
    "peaked": "a rising and a falling limb that meet at a peak",
    "linear": "rising in a straight line",
    "exponential": "falling exponentially",
    "free": "a separate value in each bin",
    "flat": "complete",
}
_LIMBS = r"""
A limb is a logistic curve $\lambda(x)$, with its own inflection and slope, rescaled to run from 0 to 1
between its ends $u$ and $v$. With $x_0$ and $x_1$ the limits of the curve and $x_p$ its peak,

$$s(x) = s_0 + (1 - s_0)\,h(x; x_0, x_p) - (1 - s_1)\,h(x; x_p, x_1), \qquad h(x; u, v) = \frac{\lambda(x) - \lambda(u)}{\lambda(v) - \lambda(u)}$$ {#eq-selectivity}

where $s_0$ and $s_1$ are the initial and final selectivities, and $h$ is 0 below $u$ and 1 above $v$.
"""  # noqa: E501
_LOGISTIC = r"""
A logistic curve with inflection $\alpha$ and slope $\beta$ is $s_a = 1 / (1 + e^{-\beta (a - \alpha)})$.
"""
_DOUBLE = r"""
The double-logistic curve has an inflection $\alpha$ and a slope $\beta$ for each limb, and is scaled to a
maximum of 1:

$$s_a \propto \frac{1}{1 + e^{-\beta_1 (a - \alpha_1)}} \cdot \frac{1}{1 + e^{\beta_2 (a - \alpha_2)}}$$ {#eq-double-logistic}
"""  # noqa: E501
_GAMMA = r"""
The gamma curve is a dome with a peak $m$ and a width $\delta$, and is scaled to a maximum of 1. With ages $a$ and $m$
counted from 1 at the youngest,

$$s_a \propto (a / m)^{m / p}\, e^{(m - a) / p}, \qquad p = \tfrac{1}{2} \left(\sqrt{m^2 + 4 \delta^2} - m\right)$$ {#eq-gamma}
"""  # noqa: E501


def named_at_age(form: str) -> str:
    return FORM_NAMES.get(form, form).replace("in each bin", "at each age")


def form_at_age(curve: Selectivity) -> str:
    return named_at_age(curve.form)


def new_curves(curve: Selectivity) -> str:
    """A clause on the curve's eras; empty if it has one."""
    return f", with a new curve from {listed(curve.eras)}" if curve.eras else ""


def limb_equation(curves: Iterable[Selectivity]) -> str:
    """Empty if no curve is made of limbs."""
    return _LIMBS if any({"rising", "peaked"} & set(curve.forms) for curve in curves) else ""


def equations_at_age(curves: Sequence[Selectivity]) -> str:
    """Those of the forms that these curves have."""
    forms = {form for curve in curves for form in curve.forms}
    equations = [
        _LOGISTIC if "logistic" in forms else "",
        _DOUBLE if "double-logistic" in forms else "",
        _GAMMA if "gamma" in forms else "",
        limb_equation(curves),
    ]
    return "".join(equations)
