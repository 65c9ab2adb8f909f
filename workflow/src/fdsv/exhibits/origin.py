"""What an exhibit says about where it comes from."""

from typing import Any

from fdsv.exhibits.text import counted

OURS = "Our extension; not in the article."


def data_origin(dataset: dict[str, Any]) -> str:
    if dataset["synthetic"]:
        source = "Synthetic prices, not the article's sample."
    elif dataset["article_data"]:
        source = "Prices declared to be the article's."
    else:
        source = "Supplied prices, not the article's sample."
    counts = f"{counted(dataset['kept'], 'stock')} kept, {dataset['stocks'] - dataset['kept']} left out"
    if dataset["unreadable"]:
        counts += f"; {counted(len(dataset['unreadable']), 'unreadable file')} left out"
    return f"{source} {counts}."
