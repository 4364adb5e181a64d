"""Great Expectations, imported without the large libraries that our checks do not use.

They cost two seconds, and looking for Spark Connect can end the process.
"""

import sys
from importlib import import_module
from types import ModuleType

import scipy


def _put_off(name: str) -> ModuleType:
    """Stands for a module, which is imported if anything is ever asked of it."""

    def find(attribute: str) -> object:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        _restore(name)
        return getattr(import_module(name), attribute)

    module = ModuleType(name)
    vars(module)["__getattr__"] = find
    return module


def _restore(name: str) -> None:
    if name in _stand_ins and sys.modules.get(name, sys) is _stand_ins[name]:
        del sys.modules[name]
    if name in _stand_ins and vars(scipy).get("stats", sys) is _stand_ins[name]:
        del scipy.stats


_stand_ins: dict[str, ModuleType | None] = {
    **dict.fromkeys(("pyspark", "pyspark.sql.connect", "sqlalchemy")),
    **{name: _put_off(name) for name in ("altair", "scipy.stats")},
}
_stand_ins = {name: module for name, module in _stand_ins.items() if name not in sys.modules}
sys.modules.update(_stand_ins)  # type: ignore[arg-type]
try:
    import great_expectations as gx
    import great_expectations.expectations as gxe
    from great_expectations.data_context.types import base as configs
finally:
    for _name in _stand_ins:
        _restore(_name)

__all__ = ["configs", "gx", "gxe"]
