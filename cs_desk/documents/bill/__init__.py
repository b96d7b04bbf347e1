"""The printed bill."""

from cs_desk.documents.bill.layout import bill_document, bill_pdf, draft_pdf

__all__ = ["bill_document", "bill_pdf", "draft_pdf"]
