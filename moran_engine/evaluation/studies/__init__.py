"""The paper's three studies, rerun."""
