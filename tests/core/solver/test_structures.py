import numpy as np
import pytest

from sdh_plugin.core.runtime.errors import InputError
from validation import structures
from validation.kit import Basin, pixel_centres


@pytest.mark.parametrize("name", structures.REGIMES)
@pytest.mark.slow
def test_textbook_discharge_in_both_directions_without_chatter(tmp_path, name):
    assert [check for check in structures.regime(tmp_path, name) if not check.passed] == []


def test_an_open_bridge_is_not_felt(tmp_path):
    assert structures.open_bridge(tmp_path)[0].passed


@pytest.mark.parametrize("structure", [structures.WEIR, structures.BRIDGE, {"culverts": [structures.BOX]}])
def test_nearly_equal_levels_come_to_rest(tmp_path, structure):
    basin = Basin(tmp_path, np.zeros((6, 32)), 2, manning=0.1, **structure)
    basin.fill(np.where(basin.x < 32, 3.002, 3.0), sample_every=0.5)
    flows = basin.run(600).flows(basin.solver.model.lines[0].name)[-100:]
    assert np.sum(np.diff(np.sign(flows[np.abs(flows) > 1e-3])) != 0) <= 12  # a seiche turns it every 6 to 12 s
    assert np.ptp(basin.level[basin.valid]) < 0.002
    assert basin.volume_error < 1e-6


def test_an_oblique_weir_counts_its_true_length(tmp_path):
    ends = {
        "inflows": [{"line": [[0, 0], [0, 40]], "discharge": 20}],
        "outflows": [{"line": [[120, 0], [120, 40]], "level": 1}],
    }
    basin = Basin(
        tmp_path, np.zeros((20, 60)), 2, manning=0.01, weirs=[{"line": [[45, 0], [75, 40]], "crest_m": 3}], **ends
    )
    basin.fill(np.where(basin.x < 45 + 0.75 * basin.y, 3, 1))
    head = basin.run(900).at(basin.level, 20, 20) - 3
    assert 1.7 * 50 * head**1.5 == pytest.approx(20, rel=0.03)


def test_a_bridge_buried_in_the_dtm_is_refused(tmp_path):
    x, _ = pixel_centres(64, 12, 2)
    with pytest.raises(InputError, match=r"bridge 1: its soffit.*terrain_edits"):
        Basin(tmp_path, 2.5 * (np.abs(x - 32) < 4), 2, **structures.BRIDGE)
