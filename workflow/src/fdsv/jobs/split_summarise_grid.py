"""Gather the replications of the second grid."""

from pathlib import Path

import numpy as np

from fdsv.config.root import Config
from fdsv.model.split.halves import BLOCKS, JUMP
from fdsv.model.split.order import HIGHEST_ORDER, TEST_SIZE, TESTED_LAGS
from fdsv.model.split.profile import PARTS
from fdsv.study.split_scores import summarise
from fdsv.tidy import write_facts, write_table


def run(settings: Config, scores: list[Path], summary: Path, facts: Path) -> None:
    grid = settings.split
    write_table(summarise(grid.scenarios, np.concatenate([np.load(path) for path in scores])), summary)
    described = grid.model_dump(exclude={"enabled", "scenarios"})
    method = {
        "blocks": BLOCKS,
        "jump": JUMP,
        "highest_order": HIGHEST_ORDER,
        "tested_lags": TESTED_LAGS,
        "parts": PARTS,
    }
    write_facts(
        described | {"replications": settings.replications, "test_size": TEST_SIZE, "method": method}, facts
    )
