from tests.support.gui import fill


def test_an_email_address_is_checked_saved_and_shown(billed):
    form = billed.begin("F9", {"E-mail address": "ana at home"})
    assert "not an e-mail address" in billed.refused()
    fill(form, {"E-mail address": "ana@example.com"})
    billed.confirm()
    assert billed.account.account.customer.email == "ana@example.com"
