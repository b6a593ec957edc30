"""The largest inputs that are accepted. Each lies well above real use; past one, the refusal is quick."""

FILE_BYTES = 512 * 2**20  # as stored and as unpacked; a week of kilohertz full-rate ranges is about 200 MB
LINE_CHARACTERS = 20_000  # JSON and XML, which need no line breaks, are exempt
NESTING_DEPTH = 32  # of XML; CCSDS messages need 8
GRAVITY_DEGREE = 360  # that a model may ask for
OUTPUT_ROWS = 200_000_000  # about 30 GB of CSV; the whole catalogue for three days at a minute is 130 million
ORBIT_FILE_ROWS = 2_000_000  # of an SP3, OEM or CPF file that we write; a year at 30 s is half that
SPAN_YEARS = 1000
CLOSE_PAIRS = 5_000_000  # to refine in one window of a screening; the whole catalogue at 100 km gives 400,000
