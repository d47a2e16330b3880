"""The paper's three approximation schemes: `ptas`, `qptas` and `submodular`."""
