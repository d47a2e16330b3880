import pytest

from app.settings import SettingError, read_settings


def test_a_flag_wins_over_a_variable():
    variables = {"DIVERSIFIER_PORT": "1", "DIVERSIFIER_MAX_ITEMS": "7"}
    settings = read_settings(variables, {"port": "2"})
    assert (settings.port, settings.max_items) == (2, 7)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("WORKERS", "0", "DIVERSIFIER_WORKERS"),
        ("MAX_BODY_BYTES", "5MB", "DIVERSIFIER_MAX_BODY_BYTES"),
        ("LOG_LEVEL", "loud", "DIVERSIFIER_LOG_LEVEL"),
        ("API_KEY", "", "DIVERSIFIER_API_KEY"),
        ("API_KEY", " \n", "DIVERSIFIER_API_KEY"),
        ("APIKEY", "secret", "Did you mean DIVERSIFIER_API_KEY?"),
        ("MAX_BYTES_IN_FLIGHT", "5", "below DIVERSIFIER_MAX_BODY_BYTES"),
    ],
)
def test_a_wrong_setting_is_named(name, value, words):
    with pytest.raises(SettingError) as refused:
        read_settings({f"DIVERSIFIER_{name}": value}, {})
    assert words in str(refused.value)
    assert "secret" not in str(refused.value)


def test_values_are_read_as_people_and_secret_files_write_them():
    settings = read_settings({"DIVERSIFIER_API_KEY": "key\n"}, {"log_level": "WARNING"})
    assert (settings.api_key.get_secret_value(), settings.log_level) == ("key", "warning")


def test_the_variables_that_kubernetes_adds_for_a_service_are_no_settings():
    links = {
        "DIVERSIFIER_PORT": "tcp://10.0.0.1:80",
        "DIVERSIFIER_PORT_80_TCP_PORT": "80",
        "DIVERSIFIER_SERVICE_HOST": "10.0.0.1",
        "DIVERSIFIER_SERVICE_PORT": "80",
    }
    assert read_settings(links, {}) == read_settings({}, {})
