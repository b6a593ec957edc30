"""What an instrument would read for a given orbit: values and partial derivatives."""
