"""Parquet files and Arrow's columns, flat or with a lightcurve nested in each row."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from solver.data.readers.astronomical import columns_of, reading
from solver.data.readers.cells import TEXT, UNIX_EPOCH
from solver.data.readers.conventions import meaning_of
from solver.data.readers.limits import Limits
from solver.data.readers.nesting import LONGEST_CELL, Loaded, coded, table_of
from solver.data.readers.table import Table
from solver.numeric.arrays import Integers

_TICKS_A_DAY = {"s": 86400, "ms": 86400e3, "us": 86400e6, "ns": 86400e9}


def load_parquet(content: bytes, limits: Limits) -> Table:
    with reading("Parquet"):
        description = pq.read_metadata(BytesIO(content))
        _check_size(description, limits)
        leaves = [description.schema.column(n) for n in range(description.num_columns)]
        # One stored string can fill any number of cells, unless it is left in its dictionary.
        words = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"]
        arrow = pq.ParquetFile(BytesIO(content), read_dictionary=words).read(use_threads=False)
        columns = columns_in(arrow)
        if header := (arrow.schema.metadata or {}).get(b"table_meta_yaml"):
            return _as_astropy_wrote(columns, header.decode(), limits)
        return table_of("parquet", columns, {}, limits)


def _check_size(description: Any, limits: Limits) -> None:
    limits.check_table(description.num_rows, description.num_columns)
    groups = [description.row_group(n) for n in range(description.num_row_groups)]
    values = [sum(group.column(n).num_values for group in groups) for n in range(description.num_columns)]
    limits.check_table(max(values, default=0))
    limits.check_cells(sum(values))
    stored = sum(
        group.column(n).total_uncompressed_size for group in groups for n in range(group.num_columns)
    )
    fixed = sum(count * max(description.schema.column(n).length, 0) for n, count in enumerate(values))
    limits.check_unpacked(max(stored, fixed))


def columns_in(arrow: Any) -> list[Loaded]:
    """Of an Arrow table. If it has several nested tables, only the longest lightcurve among them is kept."""
    groups = [
        list(_leaves(name, column.combine_chunks(), None))
        for name, column in zip(arrow.column_names, arrow.columns, strict=True)
    ]
    nests = [group for group in groups if len(group) > 1 and group[0].lengths is not None]

    def merit(nest: list[Loaded]) -> tuple[bool, int]:
        roles = {meaning.role for column in nest if (meaning := meaning_of(column.name))}
        return {"time", "value"} <= roles, len(nest[0].cells)

    best = max(nests, key=merit, default=None)
    return [
        column
        for group in groups
        if group is best or not any(group is nest for nest in nests)
        for column in group
    ]


def _leaves(name: str, array: Any, lengths: Integers | None) -> Iterator[Loaded]:
    kind = array.type
    if pa.types.is_struct(kind):
        for field, child in zip(kind, array.flatten(), strict=True):
            yield from _leaves(field.name, child, lengths)
    elif pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        if lengths is None:
            counts = pc.list_value_length(array).fill_null(0).to_numpy().astype(np.int64)
            yield from _leaves(name, array.flatten(), counts)
    elif pa.types.is_timestamp(kind):
        days = array.cast(pa.int64()).cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        yield Loaded(name, UNIX_EPOCH + days / _TICKS_A_DAY[kind.unit], "JD UTC", "time.epoch", lengths)
    elif pa.types.is_duration(kind):
        days = array.cast(pa.int64()).cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        yield Loaded(name, days / _TICKS_A_DAY[kind.unit], "d", lengths=lengths)
    elif not pa.types.is_nested(kind):
        yield Loaded(name, _cells(array), lengths=lengths)


def _cells(array: Any) -> Any:
    kind = array.type
    if pa.types.is_dictionary(kind):
        words = _cells(array.dictionary)
        codes = array.indices.cast(pa.int32()).fill_null(-1).to_numpy()
        if words.dtype.kind == "T":
            return coded(words, codes)
        return np.ma.concatenate([words, np.ma.masked_all(1, words.dtype)])[codes]
    if pa.types.is_integer(kind):
        return np.ma.array(array.fill_null(0).to_numpy(), mask=array.is_null().to_numpy(zero_copy_only=False))
    if pa.types.is_floating(kind) or pa.types.is_boolean(kind) or pa.types.is_decimal(kind):
        return array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    cells = array.to_pylist()
    texts = (
        cell.decode(errors="replace") if isinstance(cell, bytes) else "" if cell is None else str(cell)
        for cell in cells
    )
    return np.array([text[:LONGEST_CELL].strip() for text in texts], dtype=TEXT)


def _as_astropy_wrote(columns: list[Loaded], header: str, limits: Limits) -> Table:
    """Astropy keeps the units, the keywords and the kind of each time in a header of its own."""
    from astropy.table import meta

    described = meta.get_header_from_yaml(header.splitlines())
    units = {each["name"]: each.get("unit", "") for each in described["datatype"]}
    keywords = dict(described.get("meta", {}))
    by_name = {
        column.name: column._replace(unit=column.unit or units.get(column.name, "")) for column in columns
    }
    for name, parts in keywords.get("__serialized_columns__", {}).items():
        if "jd1" in parts and str(parts.get("__class__")).endswith(".Time"):
            from astropy.table import QTable
            from astropy.time import Time

            whole, part = (by_name.pop(f"{name}.jd{n}").cells for n in (1, 2))
            time = Time(whole, part, format="jd", scale=parts["scale"])
            (by_name[name],) = columns_of(QTable({name: time}))
    return table_of("parquet", list(by_name.values()), keywords, limits)
