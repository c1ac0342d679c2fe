"""The forms of selectivity, in words and equations."""

FORM_NAMES = {
    "logistic": "logistic",
    "double-logistic": "double logistic",
    "rising": "a single rising limb",
    "peaked": "a rising and a falling limb that meet at a peak",
    "linear": "rising in a straight line",
    "exponential": "falling exponentially",
    "free": "a separate value in each bin",
    "flat": "complete",
}
LIMBS = r"""
A limb is a logistic curve $\lambda(x)$, with its own inflection and slope, rescaled to run from 0 to 1
between its ends $u$ and $v$. With $x_0$ and $x_1$ the limits of the curve and $x_p$ its peak,

$$s(x) = s_0 + (1 - s_0)\,h(x; x_0, x_p) - (1 - s_1)\,h(x; x_p, x_1), \qquad h(x; u, v) = \frac{\lambda(x) - \lambda(u)}{\lambda(v) - \lambda(u)}$$ {#eq-selectivity}

where $s_0$ and $s_1$ are the initial and final selectivities, and $h$ is 0 below $u$ and 1 above $v$.
"""  # noqa: E501
