"""Design floods and flood-depth maps: a QGIS plugin and the `sdh` command."""

from typing import Any

__version__ = "0.1.0"


def classFactory(iface: Any) -> Any:  # noqa: N802 - QGIS looks for this name
    """Return the plugin. QGIS calls this once, as it loads it."""
    from .ui.plugin import SdhPlugin

    return SdhPlugin(iface)
