"""File names, Parquet and receipts."""
