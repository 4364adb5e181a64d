"""What a forked command finds loaded already."""

import gc

import bondloom.cli
import bondloom.engines.valuing
import bondloom.explain
import bondloom.importers.run
import bondloom.inputs.expectations.validation
import bondloom.pipeline.project
import bondloom.pipeline.steps
import bondloom.report
import bondloom.sharing.export  # noqa: F401

gc.freeze()
