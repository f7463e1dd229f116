"""The molecules that the command is tried on."""

from tests.helpers import ROOT

LIH, H2 = ROOT / "examples" / "lih.fcidump", ROOT / "examples" / "h2.fcidump"
