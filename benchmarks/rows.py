"""One line of the benchmarks' table."""


def row(work: str, baseline: float, measured: float, unit: str, target: float | None) -> dict:
    """`target` is the largest ratio of measured to baseline that passes, if there is one."""
    figures = {"baseline": baseline, "measured": measured, "unit": unit, "ratio": measured / baseline}
    return {"work": work, **figures, "target": target}
