"""Write invented tables as pandas, polars and DuckDB do, each beside its content in CSV.

Run it in this folder, with pandas, pyarrow, openpyxl, polars and duckdb. The tests need only the files.
A name starts with the field that the file is for, and its part before the first point is that of its CSV.
"""

from decimal import Decimal

import duckdb
import pandas as pd
import polars as pl


def write(name: str, frame: pd.DataFrame, *kinds: str) -> None:
    frame.to_csv(f"{name}.csv")
    if "parquet" in kinds:
        frame.to_parquet(f"{name}.parquet", compression="zstd", row_group_size=4)
    if "xlsx" in kinds:
        frame.to_excel(f"{name}.xlsx")


def main() -> None:
    hours = pd.date_range("2025-03-01", periods=3, freq="h", name="time")
    wide = pd.DataFrame({"Alder": [1.1, None, 3.25], "Birch": [4.0, 5.0, -6.0]}, hours).rename_axis(columns="station")
    long = wide.stack().rename("value").to_frame()

    types = wide.astype({"Alder": "float32", "Birch": "Int64"}).assign(Cedar=[Decimal("7.50"), Decimal("-0.25"), None])
    write("snapshots-types", types.tz_localize("Europe/Oslo"), "parquet")
    write("snapshots-days", wide.set_axis(pd.period_range("2025-03-01", periods=3, freq="D")), "parquet")
    write("snapshots-levels", long.unstack(), "parquet")  # its headings have two levels
    write("snapshots-long", long, "parquet", "xlsx")  # the workbook merges the cells of each time
    pl.read_parquet("snapshots-long.parquet").write_parquet("snapshots-long.polars.parquet")
    duckdb.sql("copy (from 'snapshots-long.parquet') to 'snapshots-long.duckdb.parquet'")

    ids = pd.RangeIndex(101, 104, name="id")  # which Parquet holds only as a description
    write("graph-stations", pd.DataFrame({"lat": [60.75, 60.41, 60.78], "lon": [10.69, 11.26, 11.57]}, ids), "parquet")
    write("graph-edges", pd.DataFrame([[5, 6], [6, 7], [7, 8], [8, 9]]), "parquet")  # its headings are 0 and 1


if __name__ == "__main__":
    main()
