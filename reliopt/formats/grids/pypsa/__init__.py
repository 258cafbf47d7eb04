"""PyPSA's folder of CSV files, or its workbook."""

from .model import draft_of, is_model

__all__ = ["draft_of", "is_model"]
