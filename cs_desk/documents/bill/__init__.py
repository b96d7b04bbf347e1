"""The printed bill, and the statement that stands for corrected ones."""

from cs_desk.documents.bill.correction import correction_document
from cs_desk.documents.bill.layout import bill_document, bill_pdf, draft_pdf
from cs_desk.documents.correction_statement import CorrectionStatement
from cs_desk.documents.kit.page import Document
from cs_desk.documents.statement import Statement

__all__ = ["bill_document", "bill_pdf", "correction_document", "draft_pdf", "statement_document"]


def statement_document(statement: Statement | CorrectionStatement) -> Document:
    if isinstance(statement, CorrectionStatement):
        return correction_document(statement)
    return bill_document(statement)
