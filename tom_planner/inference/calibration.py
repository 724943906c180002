"""The file that `tom-planner calibrate` writes and the planner loads."""

from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import yaml

from tom_planner.errors import InputError
from tom_planner.games.person_model import PersonModel
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.textfiles import did_you_mean, read_yaml, warn_of_unknown_keys, write_atomically

FORMAT, VERSION = "tom_planner calibration", 2


@dataclass(frozen=True)
class Calibration:
    person: PersonModel
    prior: GammaBelief
    fit: dict[str, Any] = field(default_factory=dict)  # for people to read; the planner does not

    def save(self, path: str | Path) -> None:
        content = {
            "format": FORMAT,
            "version": VERSION,
            "person": asdict(self.person),
            "prior": asdict(self.prior),
            "fit": self.fit,
        }
        write_atomically(path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True))

    @classmethod
    def load(cls, path: str | Path) -> "Calibration":
        content = read_yaml(Path(path).expanduser())
        try:
            if not isinstance(content, dict) or content.get("format") != FORMAT:
                raise InputError("not a file from `tom-planner calibrate`")
            found = content.get("version")
            if isinstance(found, bool) or found not in (1, VERSION):
                raise InputError(
                    f"it has version {found!r}, and this release reads 1 and {VERSION}"
                )
            if found == 1:
                content = _from_version_1(content)
            warn_of_unknown_keys(path, content, ("format", "version", "person", "prior", "fit"))
            person = PersonModel(**_section(content, "person", PersonModel))
            prior = GammaBelief(**_section(content, "prior", GammaBelief))
        except InputError as error:
            raise InputError(f"calibration {path}: {error}") from None
        return cls(person, prior, content.get("fit") or {})


def _from_version_1(content: dict[str, Any]) -> dict[str, Any]:
    """It had no sidestep speed. All else means what it did."""
    person = content.get("person")
    if not isinstance(person, dict):
        return content
    return content | {"person": {"sidestep_speed": PersonModel.sidestep_speed} | person}


def _section(content: dict[str, Any], name: str, kind: type) -> dict[str, Any]:
    keys = [entry.name for entry in fields(kind)]
    section = content.get(name)
    if not isinstance(section, dict) or set(section) != set(keys):
        strays = [key for key in section if key not in keys] if isinstance(section, dict) else []
        hint = "".join(f", not {key!r:.40}{did_you_mean(key, keys)}" for key in strays[:1])
        raise InputError(f"`{name}` must hold exactly {', '.join(keys)}{hint}")
    return section
