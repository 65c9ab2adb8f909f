"""Run one job's share of the article's simulation grid."""

from pathlib import Path

import numpy as np

from fdsv.config.root import Config
from fdsv.jobs.progress import tracked
from fdsv.study.simulation import concatenate, replicate

# Replications held in memory at once.
_BLOCK = 50


def run(settings: Config, draws: Path, start: str, stop: str) -> None:
    numbers = range(int(start), int(stop))
    blocks = [numbers[first : first + _BLOCK] for first in range(0, len(numbers), _BLOCK)]
    label = f"Replications from {start}, blocks done"
    done = (replicate(settings.simulation, settings.seed, block) for block in tracked(blocks, label))
    np.savez(draws, *concatenate(done))
