"""Synthetic Design Hydrographs, after Tomirotti and Mignosa (2017)."""
