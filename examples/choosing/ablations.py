"""Each of AutoPSO's parts, switched off for as long as a context lasts."""

ABLATIONS: dict = {}
