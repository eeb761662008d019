"""The reduction of a test record. In: crack lengths and cycles. Out: rates against ΔK."""
