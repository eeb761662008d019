"""National Instruments TDMS files, through npTDMS."""

import io
import logging
import re

from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.cells.recordings.channel import Channel, Recording

SIGNATURE = re.compile(rb"TDSm.\0\0\0", re.DOTALL)
_UNIT_PROPERTIES = ("unit_string", "NI_UnitDescription", "unit", "Unit", "units", "Units")


def read_tdms(file: File) -> Recording:
    """The channels of numbers, scaled as the file says."""
    nptdms = require("nptdms", extra="recordings", purpose="Reading TDMS files")
    recording = Recording()

    def caution(record: logging.LogRecord) -> bool:
        recording.cautions.append(f"It may be cut off, or not fully understood. npTDMS says: {record.getMessage()}.")
        return False

    # npTDMS only logs that a file is cut off, or that it left a scale out.
    handler = nptdms.log.log_manager.console_handler
    handler.addFilter(caution)
    try:
        for group in nptdms.TdmsFile.read(io.BytesIO(file.data)).groups():
            for channel in group.channels():
                if len(channel) > 1 and channel.dtype.kind in "iuf":
                    unit = next(filter(None, map(channel.properties.get, _UNIT_PROPERTIES)), "")
                    recording.channels.append(Channel(channel.name, channel[:], str(unit).strip(), group.name))
                else:
                    recording.notes.append(f"{group.name}/{channel.name}")
    finally:
        handler.removeFilter(caution)
    return recording
