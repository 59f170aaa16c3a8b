"""From records and regions to flood frequency and design hydrographs."""
