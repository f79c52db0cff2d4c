#!/usr/bin/env python3
"""Draws docs/figures/throughput.svg from the table in docs/performance.md. It needs matplotlib."""

import itertools
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent.parent / "docs"
# Okabe and Ito's colours for pp, and greys for its peers. Marker and dash alone tell them apart.
OURS = [
    ("#0072b2", "o", []),
    ("#d55e00", "s", [4, 1.5]),
    ("#009e73", "^", [5, 1.5, 1, 1.5]),
    ("#cc79a7", "D", [2, 1.5]),
    ("#e69f00", "v", [8, 2]),
    ("#56b4e9", "P", [4, 1, 1, 1, 1, 1]),
]
THEIRS = [
    ("#555555", "s", [3, 3]),
    ("#555555", "^", [7, 1.5, 2.5, 1.5]),
    ("#999999", "v", [1, 1, 1, 4]),
    ("#999999", "D", [6, 5]),
]


def table() -> list[list[str]]:
    lines = (DOCS / "performance.md").read_text().splitlines()
    lines = lines[next(k for k, line in enumerate(lines) if line.startswith("| million/s")) :]
    rows = itertools.takewhile(lambda line: line.startswith("|"), lines)
    return [[cell.strip().replace("`", "") for cell in row.split("|")[1:-1]] for row in rows]


def main() -> None:
    heading, _, *rows = table()
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "pp"})
    figure, axes = plt.subplots(figsize=(8.5, 4.6), layout="constrained")
    ours, theirs = itertools.cycle(OURS), itertools.cycle(THEIRS)
    for label, *cells in rows:
        filled = [(n, cell) for n, cell in zip(heading[1:], cells, strict=True) if cell]
        sizes = [float(n) for n, _ in filled]
        rates = [float(cell.split()[0].replace(",", "")) for _, cell in filled]
        if label == "the floor":
            axes.loglog(sizes, rates, ":", color="black", label=label)
        else:
            is_ours = label.startswith("pp ")
            colour, marker, dashes = next(ours if is_ours else theirs)
            fill = colour if is_ours else "white"
            axes.loglog(
                sizes, rates, marker=marker, dashes=dashes, color=colour, mfc=fill, label=label
            )
    axes.set(xlabel="nodes, n", ylabel="million exchanges a second")
    axes.grid(color="#e4e4e4")
    figure.legend(loc="outside right upper", frameon=False, fontsize=9, handlelength=4.5)
    figure.savefig(DOCS / "figures/throughput.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
