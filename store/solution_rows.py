"""Writing a solution's rows, together with the change that ends its job."""

from functools import cache
from typing import Any

from pydantic_core import to_json
from sqlalchemy import (
    CTE,
    JSON,
    ColumnElement,
    Engine,
    Executable,
    Insert,
    LargeBinary,
    Table,
    Text,
    Update,
    bindparam,
    cast,
    func,
    insert,
    literal_column,
    select,
    true,
    update,
)

from solver.solution import Solution
from store import database, samples
from store.flat import flatten
from store.tables import job_data, solution_flags, solution_minima, solution_samples, solutions

_INSERT_WITH_TEXT = insert(solutions).values(document=bindparam("document_text", type_=Text))


def write(
    engine: Engine, ending: Update, values: dict[str, Any], solution: Solution, points: bytes | None
) -> bool:
    """All or nothing. `ending` takes `values` and `added_bytes`, and returns the job's `seq` if the job may
    be ended.
    """
    flat = flatten(solution)
    # Rounded, or a cursor would need an exponent of three digits.
    flat["doubt"] = round(min(flat["eclipsing"] or 0.0, 1 - (flat["eclipsing"] or 0.0)), 12)
    # Escaped, so that a database of any encoding can hold it.
    document = solution.model_dump_json(ensure_ascii=True)
    drawn = samples.encode(solution)
    values = values | {"added_bytes": len(document) + len(points or b"") + len(drawn or b"")}
    flags = [{"code": code, "alarm": flat["alarm"]} for code in {flag.code for flag in solution.flags}]
    minima = [dict(minimum) for minimum in solution.minima]
    if engine.dialect.name == "postgresql":
        filled = {name: value for name, value in flat.items() if value is not None}
        tables = {solutions: [filled], solution_flags: flags, solution_minima: minima}
        parts = {f"{table.name}_text": _json(rows) for table, rows in tables.items() if rows}
        binary = {"read_points": points, "drawn_samples": drawn}
        given = values | parts | {"document_text": document}
        given |= {name: content for name, content in binary.items() if content is not None}
        with database.singly(engine) as connection:
            return connection.execute(_one_statement(ending, *given), given).first() is not None
    with database.writing(engine) as connection:
        if (seq := connection.scalar(ending, values)) is None:
            return False
        connection.execute(_INSERT_WITH_TEXT, flat | {"job_seq": seq, "document_text": document})
        for table, rows in ((solution_flags, flags), (solution_minima, minima)):
            if rows:
                connection.execute(insert(table), [row | {"job_seq": seq} for row in rows])
        if drawn is not None:
            connection.execute(insert(solution_samples), {"job_seq": seq, "content": drawn})
        if points is not None:
            connection.execute(update(job_data).where(job_data.c.job_seq == seq).values(points=points))
    return True


def _json(value: object) -> str:
    return to_json(value, inf_nan_mode="strings").decode()


@cache
def _one_statement(ending: Update, *given: str) -> Executable:
    """It needs one round trip, and holds no lock while it waits for the client."""
    ended = ending.cte("ended")
    steps: list[Insert | Update] = [_insert_from_json(solutions, ended, document=_json_value("document"))]
    steps += [
        _insert_from_json(table, ended)
        for table in (solution_flags, solution_minima)
        if f"{table.name}_text" in given
    ]
    if "drawn_samples" in given:
        row = select(ended.c.seq, bindparam("drawn_samples", type_=LargeBinary))
        steps.append(insert(solution_samples).from_select(["job_seq", "content"], row))
    if "read_points" in given:
        steps.append(
            update(job_data).where(job_data.c.job_seq == ended.c.seq).values(points=bindparam("read_points"))
        )
    return select(ended.c.seq).add_cte(*(step.cte() for step in steps)).execution_options(prepared=True)


def _insert_from_json(table: Table, ended: CTE, **others: ColumnElement[Any]) -> Insert:
    """The rows travel as JSON, since binding a hundred values costs more than the rest of the statement."""
    given = {"job_seq": ended.c.seq, **others}
    names = [column.name for column in table.c if column.name not in given]
    kind = literal_column(f"NULL::{table.name}", Text)
    rows = func.json_populate_recordset(kind, _json_value(table.name)).table_valued(*names, name="r")
    values = select(*given.values(), *rows.c).select_from(ended.join(rows, true()))
    return insert(table).from_select([*given, *names], values)


def _json_value(name: str) -> ColumnElement[Any]:
    return cast(bindparam(f"{name}_text", type_=Text), JSON)
