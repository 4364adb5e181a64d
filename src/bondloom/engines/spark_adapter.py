"""How a daily model's rows are replaced on Spark.

SQLMesh would make each day a partition. That is slow with thousands of days, and a day left
with no rows keeps its old ones. So days are deleted and appended here, as they are on DuckDB.
"""

import json
from typing import Any

from sqlglot import exp
from sqlmesh.core.engine_adapter import SparkEngineAdapter

from bondloom.engines.spark_files import Folder


class AppendingAdapter(SparkEngineAdapter):
    def _build_table_properties_exp(self, *args: Any, **options: Any) -> exp.Properties | None:
        options |= {"partitioned_by": None, "storage_format": "parquet"}
        return super()._build_table_properties_exp(*args, **options)

    def _insert_overwrite_by_time_partition(
        self,
        table_name: Any,
        source_queries: Any,
        target_columns_to_types: Any,
        where: Any,
        **_: Any,
    ) -> None:
        self.delete_from(table_name, where)
        for source in source_queries:
            with source as query:
                rows = self._order_projections_and_filter(query, target_columns_to_types, where)
                # Files of few months let a night skip most of them, and a correction rewrite few.
                month = exp.func("LAST_DAY", where.this)
                rows = exp.select("*").from_(rows.subquery("computed"))
                rows.set("distribute", exp.Distribute(expressions=[month]))
                rows.set("sort", exp.Sort(expressions=[where.this.copy()]))
                self._insert_append_query(table_name, rows, target_columns_to_types, False)

    def delete_from(self, table_name: Any, where: Any) -> None:
        """Rewrites the files that hold such rows. A note lets the next call finish after a kill."""
        name = exp.to_table(table_name).sql(self.dialect, identify=True)
        details = dict(row[:2] for row in self.spark.sql(f"DESCRIBE EXTENDED {name}").collect())
        folder = Folder(self.spark, details["Location"])
        self._finish_swap(folder, name)
        is_deleted = exp.condition(where).sql(self.dialect)
        found = self.spark.table(name).where(is_deleted).select("_metadata.file_name").distinct()
        if files := [file for (file,) in found.collect()]:
            rows = self.spark.read.parquet(*map(folder.url, files))
            rows.where(f"NOT ({is_deleted})").write.parquet(folder.url("_swap"))
            folder.write_text("_swap/_replaced", json.dumps(files))
            self._finish_swap(folder, name)

    def _finish_swap(self, folder: Folder, table: str) -> None:
        names = folder.names("_swap")
        if "_replaced" in names:
            for name in names:
                if name.endswith(".parquet"):
                    folder.rename(f"_swap/{name}", name)
            for name in json.loads(folder.read_text("_swap/_replaced")):
                folder.delete(name)
            self.spark.catalog.refreshTable(table)
        folder.delete("_swap")
