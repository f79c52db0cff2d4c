#!/usr/bin/env python3
"""Draws docs/figures/throughput.svg from the table in docs/performance.md. It needs matplotlib."""

import itertools
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent.parent / "docs"
# Okabe and Ito's colours, for pp and for its peers.
OURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
THEIRS = [("#555555", "s"), ("#555555", "^"), ("#999999", "v"), ("#999999", "D")]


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
        elif label.startswith("pp "):
            axes.loglog(sizes, rates, "-o", color=next(ours), markersize=4, label=label)
        else:
            colour, marker = next(theirs)
            axes.loglog(sizes, rates, "--", marker=marker, color=colour, mfc="none", label=label)
    axes.set(xlabel="nodes, n", ylabel="million exchanges a second")
    axes.grid(color="#e4e4e4")
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    figure.savefig(DOCS / "figures/throughput.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
