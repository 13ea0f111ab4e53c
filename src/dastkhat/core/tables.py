"""The Parquet intermediates: one row a sample, keyed by `id`."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import polars as pl

from dastkhat.core import layout
from dastkhat.core.errors import DataError
from dastkhat.core.estimator import Preprocessor, normalise_packed
from dastkhat.core.files import atomic
from dastkhat.core.parallel import map_processes

SCHEMA_VERSION = 1
TRAINING = ("train", "holdout")
_METADATA_KEY = "dastkhat"
_ROW_GROUP = 16384
_GLYPHS_AT_ONCE = 2048


@dataclass
class Table:
    """Rows, and what is known of the data set that they come from."""

    rows: pl.DataFrame
    about: dict[str, Any]

    @classmethod
    def read(cls, path: Path, splits: Sequence[str] | None = None) -> Self:
        about = read_about(path)
        rows = pl.scan_parquet(path, glob=False)
        if splits is not None:
            rows = rows.filter(pl.col("split").is_in(list(splits)))
        return cls(rows.collect(), about)

    def write(self, path: Path) -> None:
        import pyarrow.parquet as pq

        metadata = {_METADATA_KEY: json.dumps({**self.about, "schema_version": SCHEMA_VERSION})}
        schema = self.rows.head(0).to_arrow().schema.with_metadata(metadata)
        with (
            atomic(path) as scratch,
            pq.ParquetWriter(scratch, schema, compression="zstd", use_dictionary=False) as writer,
        ):
            for group in self.rows.iter_slices(_ROW_GROUP):
                writer.write_table(group.rechunk().to_arrow())

    def __len__(self) -> int:
        return self.rows.height

    def where(self, condition: Any) -> Self:
        return replace(self, rows=self.rows.filter(condition))

    def part(self, *splits: str) -> Self:
        return self.where(pl.col("split").is_in(list(splits)))

    def among(self, ids: pl.Series) -> Self:
        return self.where(pl.col("id").is_in(ids.implode()))

    def derive(self, column: str, values: np.ndarray, **about: Any) -> Self:
        """The same samples with one array for each, in place of what they held."""
        flat = values.reshape(len(values), -1)
        # Parquet stores each item of a list as 32 bits or more, so pixels go as bytes.
        cells = _as_bytes(flat) if flat.dtype == np.uint8 else flat
        rows = self.rows.select("id", "label", "split").with_columns(pl.Series(column, cells))
        rows = rows.with_columns(self.source_names(), *self.rows.select(pl.col("^group$")))
        return replace(self, rows=rows, about={**self.about, **about, "shape": values.shape[1:]})

    def source_names(self) -> pl.Series:
        """Each row's source. Older tables lack the column, and only their glyphs have paths."""
        if "source_name" in self.rows.columns:
            return self.rows["source_name"]
        if "source" in self.rows.columns:
            top = self.rows["source"].str.replace(r"(?s)/.*|#\d+$", "")
            return top.alias("source_name")
        return pl.repeat("all", len(self), eager=True).alias("source_name")

    def groups(self) -> np.ndarray:
        """Each row's writer or page. It is empty where that is not known."""
        if "group" in self.rows.columns:
            return self.rows["group"].to_numpy().astype(str)
        return np.full(len(self), "")

    def is_representative(self) -> np.ndarray:
        """For each row, whether its source is a fair sample: see `layout.is_representative`."""
        names = self.source_names()
        return names.is_in(list(filter(layout.is_representative, names.unique()))).to_numpy()

    def numeric_ids(self) -> np.ndarray:
        """The ids as 64-bit numbers, as a model stores them."""
        return np.frombuffer(bytes.fromhex("".join(self.rows["id"])), ">u8").astype(np.uint64)

    def array(self, column: str) -> np.ndarray:
        cells, shape = self.rows[column], (len(self), *self.about["shape"])
        if cells.dtype != pl.Binary:
            return cells.to_numpy().reshape(shape)
        pixels = np.empty(shape, np.uint8)
        for start in range(0, len(self), _ROW_GROUP):
            data = b"".join(cells.slice(start, _ROW_GROUP).to_list())
            pixels[start : start + _ROW_GROUP] = np.frombuffer(data, np.uint8).reshape(
                -1, *shape[1:]
            )
        return pixels

    def pieces(self) -> list[Self]:
        """The rows in runs whose arrays are small."""
        return [replace(self, rows=rows) for rows in self.rows.iter_slices(_ROW_GROUP)]

    def codes(self, column: str = "label") -> np.ndarray:
        """Each row's index into `about["labels"]`."""
        labels = self.rows[column].cast(pl.Enum(self.about["labels"]))
        return labels.to_physical().to_numpy().astype(np.int64)

    def glyphs(self, start: int = 0, count: int | None = None) -> list[np.ndarray]:
        rows = self.rows.slice(start, count).select("height", "width", "pixels")
        return [
            np.frombuffer(pixels, np.uint8).reshape(height, width)
            for height, width, pixels in rows.iter_rows()
        ]


def _as_bytes(rows: np.ndarray) -> Any:
    """Each row as one binary value, without a copy."""
    import pyarrow as pa

    offsets = np.arange(len(rows) + 1, dtype=np.int64) * rows.shape[1]
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(np.ascontiguousarray(rows))]
    return pa.Array.from_buffers(pa.large_binary(), len(rows), buffers)


def normalise_all(table: Table, preprocessor: Preprocessor) -> np.ndarray:
    """Every glyph of the table through the preprocessor, on all cores."""
    pieces = [
        (preprocessor, rows["height"].to_list(), rows["width"].to_list(), rows["pixels"].to_list())
        for rows in table.rows.iter_slices(_GLYPHS_AT_ONCE)
    ]
    images = np.empty(0, np.uint8)
    for index, part in enumerate(map_processes(normalise_packed, pieces, "glyphs")):
        if index == 0:
            images = np.empty((len(table), *part.shape[1:]), np.uint8)
        images[index * _GLYPHS_AT_ONCE :][: len(part)] = part
    return images


def read_about(path: Path) -> dict[str, Any]:
    try:
        about = json.loads(pl.read_parquet_metadata(path)[_METADATA_KEY])
    except FileNotFoundError:
        raise DataError(f"{path} does not exist yet. Run `dastkhat run` or `dvc repro`.") from None
    except (pl.exceptions.PolarsError, KeyError) as error:
        raise DataError(f"{path}: not a dastkhat table, or a damaged one ({error})") from None
    if about["schema_version"] > SCHEMA_VERSION:
        raise DataError(
            f"{path}: the table has schema version {about['schema_version']}, and this dastkhat "
            f"reads up to {SCHEMA_VERSION}. Upgrade dastkhat."
        )
    return dict(about)
