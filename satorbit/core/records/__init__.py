"""Plain records: what readers produce and physics consumes. SI units throughout."""
