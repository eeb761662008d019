"""Formats that are known and are not text, so that they are refused by name and not called damaged."""

import re

_UNPACK = "archive. Unpack it first"
_EXPORT = "Export it as CSV"
_RECORDING = "Export its channels as CSV, RPC III, MAT or TDMS"
_TO_FRAME = "Open it with pandas, and pass the DataFrame"
_HISTORY = "Read it with fk.read_history"
_MAP = "Read it with fk.read_height_map"
_IMAGE = "an image. Export the numbers from the program that made it"

# How a file starts, as a regular expression.
_BY_START = {
    rb"\xd0\xcf\x11\xe0": "an Office file. Save it as .xlsx or CSV",
    rb"\x09(\x00\x04|[\x02\x04]\x06|\x08[\x08\x10])\x00": "a workbook of Excel 4 or the like. Save it as .xlsx or CSV",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file. Save its table as CSV",
    rb"PK\x03\x04.*word/": "a Word document. Copy the table into a text file or a spreadsheet",
    rb"PK\x03\x04.{26}Index/": f"an Apple Numbers document. {_EXPORT}",
    rb"PK\x03\x04": f"a zip {_UNPACK}",
    rb"\x1f\x8b": "a gzip archive. Unpack it, or pass gzip.open(path)",
    rb"BZh\d1AY": f"a bzip2 {_UNPACK}",
    rb"\xfd7zXZ": f"an xz {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7-Zip {_UNPACK}",
    rb"Rar!\x1a": f"a RAR {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"a Zstandard {_UNPACK}",
    rb".{257}ustar[\x00 ]": f"a tar {_UNPACK}",
    rb"%PDF": "a PDF document. Copy the table into a text file or a spreadsheet",
    rb"\{\\rtf": "a rich text document. Save it as plain text",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\x00{4}": _IMAGE,
    rb"II\*\x00|MM\x00\*": "a TIFF image. Export the numbers from the program that made it",
    rb"\x93NUMPY": "a numpy array. Open it with numpy.load",
    rb"\x80[\x02-\x05][\x95c\]}(]": "a Python pickle, which is never opened here because it can run code",
    rb"\x89HDF\r\n": f"an HDF5 file. For a table, open it with h5py or pandas; for heights: {_MAP}",
    rb"CDF[\x01\x02\x05]": "a NetCDF file. Open it with xarray, and pass a DataFrame",
    rb"PAR1\x15": f"a Parquet file. {_TO_FRAME}",
    rb"ARROW1\x00|FEA1\x00": f"an Arrow or Feather file. {_TO_FRAME}",
    rb"SQLite format 3\x00": f"an SQLite database. {_TO_FRAME}",
    rb"\x00\x01\x00\x00Standard (Jet|ACE)": f"an Access database. {_EXPORT}",
    rb"\$FL[23]@": f"an SPSS file. {_TO_FRAME}",
    rb"CPYU?A \d": f"an Origin project. {_EXPORT}",
    rb"(MDF|UnFinMF) +\d\.\d": f"an ASAM MDF recording. {_RECORDING}",
    rb"\|CF,\d": f"an imc FAMOS recording. {_RECORDING}",
    rb"RIFF.{4}WAVE": f"a WAV recording. {_RECORDING}",
    rb"MULTI_STREAM_FILE": f"a Dewesoft recording. {_RECORDING}",
    rb"TDSh.\x00\x00\x00": "the index of a TDMS recording. Pass the .tdms file beside it",
    rb"TDSm.\x00\x00\x00": f"a TDMS recording. {_HISTORY}",
    rb"FORMAT[\x00 ]{26}": f"an RPC III recording. {_HISTORY}",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file. {_HISTORY}",
    rb"b(ISO|BCR)-\d": f"an SDF height map. {_MAP}",
}
# These have no mark at their start. The name counts only once the content has proved not to be text.
BY_SUFFIX = {
    ".nms": "a NanoFocus .nms file, whose scale cannot be read reliably. Export it as X3P, SDF or a text matrix",
    ".dac": f"an nCode DAC recording. {_RECORDING}",
    ".s3t": f"an nCode S3T recording. {_RECORDING}",
    ".sie": f"a SoMat SIE recording. {_RECORDING}",
    ".sif": f"a SoMat SIF recording. {_RECORDING}",
    ".d7d": f"a Dewesoft recording. {_RECORDING}",
    ".dxd": f"a Dewesoft recording. {_RECORDING}",
    ".tdx": f"the data of a DIAdem TDM recording. {_RECORDING}",
    ".zs2": f"a ZwickRoell testXpert file. {_EXPORT}",
    ".vgl": f"a VGSTUDIO project. {_EXPORT}",
}


def format_by_start(data: bytes) -> str | None:
    """What the file is and what to do with it, as the end of a sentence, if its first bytes tell."""
    return next((kind for start, kind in _BY_START.items() if re.match(start, data[:4096], re.DOTALL)), None)


def format_by_name(suffix: str, data: bytes) -> str | None:
    """The same for a binary file, if its name tells."""
    return BY_SUFFIX.get(suffix) if b"\0" in data[:4096] or data.startswith(b"\x1f\x8b") else None
