"""The profiles that requests may name."""

from collections.abc import Mapping
from pathlib import Path

from solvers import InputError, Profile
from solvers.core.errors import quoted, unknown_name

from ..errors import Fault, invalid
from ..settings import SettingError

Profiles = Mapping[str, Profile]


def load_profiles(folder: Path | None) -> dict[str, Profile]:
    """Each `NAME.json` in `folder`. Hidden files, such as an editor's, are passed over."""
    files = sorted(folder.iterdir()) if folder else []
    try:
        return {
            file.stem: Profile.load(file)
            for file in files
            if file.suffix == ".json" and not file.name.startswith(".")
        }
    except InputError as error:
        raise SettingError(f"The profile {error.message}") from None


def find_profile(name: str | None, profiles: Profiles, field: str = "profile") -> Profile | None:
    if name is None or name in profiles:
        return None if name is None else profiles[name]
    if profiles:
        raise invalid(Fault(field, f"the profile {unknown_name(name, profiles)}"))
    cure = "start with `--profiles FOLDER`, or leave it out"
    raise invalid(Fault(field, f"names the profile {quoted(name)}, but none is loaded; {cure}."))
