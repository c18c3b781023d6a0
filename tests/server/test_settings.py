import pytest

from imp_lsp.server.settings import Settings, read_settings


@pytest.mark.parametrize(
    "section",
    [
        {"verify": {"on": "save"}, "hints": True},
        {"imp": {"verify": {"on": "save"}, "hints": "wp", "unicode": "auto"}},
        {"imp.verify.on": "save", "imp.hints": "wp", "imp.server.path": 3},
    ],
)
def test_keys_may_be_nested_or_dotted(section):
    assert read_settings(section, Settings()) == (Settings(verify_on="save", hints="wp"), [])


@pytest.mark.parametrize("section", [None, [], "imp", {"run": 3}, {"run": {"maxSteps": None}}])
def test_what_is_not_given_keeps_the_base(section):
    assert read_settings(section, Settings(max_steps=5)) == (Settings(max_steps=5), [])


@pytest.mark.parametrize("value", ["soon", -1, 0, True, {}, [1], float("nan")])
def test_a_bad_value_is_ignored_with_a_message(value):
    section = {"verify": {"timeout": value}, "run": {"maxSteps": value}, "unicode": False}
    settings, problems = read_settings(section, Settings())
    assert settings == Settings(unicode=False)
    assert [problem.split("`")[1] for problem in problems] == ["imp.verify.timeout", "imp.run.maxSteps"]
