"""The last lines of a run: what was left out, and where to look."""

import json
from pathlib import Path

_MOST_FILES = 10


def closing_lines(results: Path) -> str:
    lines = []
    if (results / "dataset.json").exists():
        dataset = json.loads((results / "dataset.json").read_text())
        kind = "synthetic stocks" if dataset["synthetic"] else "stocks"
        lines.append(
            f"Fitted {dataset['kept']} of {dataset['stocks']} {kind}; see {results / 'cleaning.csv'}."
        )
        unreadable = dataset["unreadable"]
        lines += [f"Could not read {file}: {unreadable[file]}" for file in list(unreadable)[:_MOST_FILES]]
        if len(unreadable) > _MOST_FILES:
            lines.append(f"{len(unreadable) - _MOST_FILES} more unreadable files are in that report.")
    if (results / "paper.pdf").exists():
        lines.append(f"The paper is {results / 'paper.pdf'}.")
    elif (results / "paper_source").exists():
        lines.append(
            "There is no paper.pdf without LaTeX. Install latexmk and pdflatex, and run again "
            "(Debian or Ubuntu: apt install latexmk texlive-latex-recommended)."
        )
    page = results / "index.html"
    lines.append(f"Open {page}." if page.exists() else f"The results are in {results}.")
    return "\n".join(lines)


def failure_lines(results: Path, since: float) -> str:
    """The causes that this run's failed jobs gave, which Snakemake's own report buries."""
    logs = (log for log in sorted((results / "logs").rglob("*.log")) if log.stat().st_mtime >= since)
    causes = (log.read_text(errors="replace").partition("fdsv failed: ")[2].strip() for log in logs)
    lines = [f"Error: {cause}" for cause in dict.fromkeys(causes) if cause]
    return "\n".join([*lines, f"The logs are in {results / 'logs'}. The same command resumes the run."])
