"""Gather the replications of the article's grid."""

from pathlib import Path

import numpy as np

from fdsv.config.root import Config
from fdsv.study.simulation import concatenate
from fdsv.study.simulation_summary import shape_curves, summarise
from fdsv.tidy import write_facts, write_table


def run(settings: Config, draws: list[Path], summary: Path, shapes: Path, facts: Path) -> None:
    grid = settings.simulation
    table = summarise(grid, concatenate(np.load(path).values() for path in draws))
    described = grid.model_dump(exclude={"sensitivity_shape"}) | {
        "order": grid.fitted_order,
        "shapes": grid.shape_names,
        "featured_shape": grid.featured_shape,
        "replications": settings.replications,
        "seed": settings.seed,
    }
    write_table(table, summary)
    write_table(shape_curves(grid), shapes)
    write_facts(described, facts)
