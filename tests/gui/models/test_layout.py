import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgstation.gui.models.layout import STANDARD_ORDER, Layout, arrange, lay_out

FIFTEEN = (*STANDARD_ORDER, "V4R", "V8", "V9")


def test_three_by_four_is_the_standard_page_whatever_the_order_in_the_file():
    leads = ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6", "III", "aVR", "aVL", "aVF"]
    rows = [" ".join(leads[lead] for lead in row) for row in arrange(Layout.THREE_BY_FOUR, leads, 1)]
    assert rows == ["I aVR V1 V4", "II aVL V2 V5", "III aVF V3 V6", "II"]


def test_a_holters_leads_stay_in_their_order():
    assert arrange(Layout.THREE_BY_FOUR, ["MLII", "V1"], 0) == [[0], [1]]


@pytest.mark.parametrize("layout", Layout)
@pytest.mark.parametrize("count", range(1, 16))
def test_every_lead_has_a_place_and_the_selected_one_spans_the_page(layout, count):
    rows = arrange(layout, FIFTEEN[:count], count - 1)
    assert {lead for row in rows for lead in row} - {None} == set(
        range(count)[-1 if layout is Layout.ONE_LEAD else 0 :]
    )
    assert [count - 1] in rows


@given(
    st.sampled_from(Layout),
    st.integers(1, 15),
    st.tuples(st.integers(420, 3000), st.integers(160, 2000)),
    st.sampled_from([1, 1.25, 1.5, 2]),
    st.floats(0.1, 30),
    st.floats(0.5, 86_400),
)
def test_the_grid_is_square_and_even_and_cells_stay_on_the_page(layout, count, size, ratio, zoom, duration_s):
    page = lay_out(arrange(layout, FIFTEEN[:count], 0), size, ratio, zoom, 25, 10, duration_s)
    assert 0.04 * page.px_per_s == pytest.approx(0.1 * page.px_per_mv)
    assert page.px_per_mm * 5 * ratio == pytest.approx(round(page.px_per_mm * 5 * ratio))
    for cell in page.cells:
        assert 0 <= cell.top < cell.baseline < cell.bottom <= page.height + 1e-6
        assert cell.right <= max(size[0], page.left + 1) + 1
