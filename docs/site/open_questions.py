"""The pictures of docs/open-questions.md, from the results of config/open-questions.yaml."""

import sys
from pathlib import Path

import pandas as pd

import ionofilter
from ionofilter.study.answer.display import set_columns
from ionofilter.study.report.style import BLUE, GREY, ORANGE, RED, drawing, panels

_FOLDER = Path(__file__).resolve().parents[1] / "pictures"
_PLACES = {"coast": "Within 50 km of a coast", "ice": "Within 100 km of ice"}
_PAIRS = {
    "Rain": {"rain": RED, "dry": BLUE},
    "Local time, without rain": {"evening": ORANGE, "day": BLUE},
}


def _edges(answer: pd.DataFrame, data: str) -> None:
    with drawing(_FOLDER / "open_edges.png", f"Edited records at the edges: {data}") as figure:
        for axes, (name, title) in zip(panels(figure, 1, 2, 3)[0], _PLACES.items(), strict=True):
            own = answer[answer["mission"] == name]
            rows = own.drop_duplicates("set")[::-1]
            labels = ["\n".join(column.labels) for column in set_columns(own)][::-1]
            shares = 100 * rows["n_edited"] / rows["n_ocean"]
            colours = ["black" if role == "reference" else GREY for role in rows["role"]]
            bars = axes.barh(labels, shares, color=colours)
            axes.bar_label(bars, fmt=" %.0f %%")
            title += f": {rows['n_selected'].iloc[0]:,} records"
            axes.set(xlim=(0, 100), xlabel="Edited records (%)", title=title)


def _noise(noise: pd.DataFrame, data: str) -> None:
    classes = ["1 to 1.5 m", "1.5 to 2 m", "2 to 2.5 m", "2.5 to 3 m", "1.5 to 3 m"]
    with drawing(
        _FOLDER / "open_noise.png", f"Tropical noise, with 95 % intervals: {data}"
    ) as figure:
        for axes, (title, pair) in zip(panels(figure, 1, 2, 3.4)[0], _PAIRS.items(), strict=True):
            for shift, (name, colour) in zip((-0.1, 0.1), pair.items(), strict=True):
                rows = noise[noise["mission"] == name].set_index("wave_height").reindex(classes)
                x = [k + shift for k in range(len(classes))]
                label = f"{name}: {rows['n_selected'].max():,.0f} records"
                axes.plot(x, rows["noise_mm"], "o", color=colour, label=label)
                axes.vlines(x, rows["noise_low_mm"], rows["noise_high_mm"], color=colour)
            axes.set_xticks(range(len(classes)), [*classes[:-1], "1.5 to 3 m,\nevenly"])
            axes.set(ylim=(0, 50), xlabel="Wave height", ylabel="Noise (mm)", title=title)
            axes.legend(loc="upper left")


if __name__ == "__main__":
    tables = ionofilter.load_results(sys.argv[1])
    about = f"Sentinel-6A, {tables['answer']['data'].iloc[0]} data"
    _edges(tables["answer"], about)
    _noise(tables["noise"], about)
