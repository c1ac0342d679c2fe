"""What an author changes in, and adds to, the ready-made exhibits."""

import pytest

from stockbook import Figure, StockbookError, Table, canvas, show


@pytest.fixture
def prices():
    figure, (axes,) = canvas()
    axes.plot([2023, 2024, 2025], [3.1, 3.4, 3.9])
    axes.set(xlabel="Year", ylabel="Price")
    return Figure("prices", "Prices.", figure)


def test_show_rewords_only_the_exhibit_of_that_label(prices, monkeypatch):
    shown, table = [], Table("prices", "Prices.", {"Year": [2025]})
    monkeypatch.setattr("IPython.display.display", lambda *exhibits: shown.extend(exhibits))
    show(table, prices, changes={"fig-prices": {"alt": "Prices rose.", "caption": "Paid."}})
    assert [each.caption for each in shown] == ["Prices.", "Paid."]
    assert shown[1].alt == "Prices rose." != prices.alt
    with pytest.raises(StockbookError, match='Did you mean "fig-prices"'):
        show(prices, changes={"fig-price": {"alt": "Prices rose."}})


def test_a_short_series_has_ticks_on_whole_years(prices):
    assert {tick % 1 for tick in prices.figure.axes[0].get_xticks()} == {0}
