"""Which months a check of the inputs covers."""

from datetime import date

from cartera.flows.selection import batches, loaded_month
from cartera.settings.engine import EngineSettings
from cartera.store.manifest import Manifest
from cartera.store.status import stale_months


def batches_to_check(manifest: Manifest, month: date | None, engine: EngineSettings) -> list[list[date]]:
    """`month` alone, or by default every month from the first that is unpublished or stale, and at least the latest."""
    last = loaded_month(manifest, month)
    loaded, settled = manifest.loaded_months(), manifest.published().keys() - stale_months(manifest)
    first = month or min([last, *(other for other in loaded if other not in settled)])
    return batches(manifest, [other for other in loaded if first <= other <= last], engine)
