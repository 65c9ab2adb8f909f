"""Run one job's share of the second grid."""

from pathlib import Path

import numpy as np

from fdsv.config.root import Config
from fdsv.jobs.progress import tracked
from fdsv.study.split_grid import replicate


def run(settings: Config, scores: Path, start: str, stop: str) -> None:
    numbers = range(int(start), int(stop))
    done = replicate(settings.split, settings.seed, numbers)
    np.save(scores, [next(done) for _ in tracked(numbers, f"Second grid from {start}, replications done")])
