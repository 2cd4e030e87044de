from django.test import Client


def language_of(client, **headers):
    return client.get("/accounts/login/", headers=headers)["Content-Language"]


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


def test_the_choice_follows_the_user_to_another_browser_and_binds_nobody_else(planner, viewer):
    browser_of(planner).post("/accounts/language/", {"language": "zh-hans"})

    assert language_of(browser_of(planner), accept_language="en") == "zh-hans"
    assert language_of(browser_of(viewer)) == "en"


def test_without_a_choice_the_browser_decides(viewer):
    assert language_of(browser_of(viewer), accept_language="zh-CN,zh;q=0.9") == "zh-hans"


def test_the_sign_in_page_can_be_switched_before_signing_in(client, db):
    client.post("/accounts/language/", {"language": "zh-hans"})

    assert language_of(client) == "zh-hans"


def test_a_language_that_is_not_offered_is_not_kept(viewer):
    browser_of(viewer).post("/accounts/language/", {"language": "x" * 100})

    assert language_of(browser_of(viewer)) == "en"


def test_the_way_back_to_english_is_written_in_english(client, db):
    page = client.get("/accounts/login/", headers={"accept-language": "zh-CN"})

    assert 'lang="en">English</button>' in page.text
