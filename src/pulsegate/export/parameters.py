"""A core's parameters, and their values as a user types them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace

from pulsegate.design.settings import SETTINGS, Settings
from pulsegate.design.streams.payloads import Payload
from pulsegate.errors import InputError

Setting = bool | int | float | str
# Each parameter's value, as an attribute.
Values = SimpleNamespace

_TRUTHS = {"true": True, "false": False, "1": True, "0": False}


@dataclass(frozen=True)
class Parameter:
    """The type of ``default`` is the parameter's. ``span`` is for limits that no core checks.

    One of the :class:`Settings` has no ``meaning`` here, as the manual explains those.
    """

    name: str
    default: Setting
    meaning: str | None
    choices: tuple[str, ...] = ()
    span: tuple[float, float] = (-math.inf, math.inf)

    @property
    def help(self) -> str:
        about = self.meaning or "A setting, {} to {}".format(*self.span)
        return about.replace("`", "")

    def parse(self, text: str) -> Setting:
        if isinstance(self.default, bool):
            if text.lower() not in _TRUTHS:
                raise self._refusal("true or false", text)
            return _TRUTHS[text.lower()]
        if isinstance(self.default, str):
            if text.lower() not in self.choices:
                raise self._refusal(" or ".join(self.choices), text)
            return text.lower()
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        try:
            number = type(self.default)(text)
        except ValueError:
            raise self._refusal(kind, text) from None
        if not abs(number) < 1e12:
            raise self._refusal(f"{kind} of ordinary size", text)
        if not self.span[0] <= number <= self.span[1]:
            raise self._refusal(
                f"{kind} from {spelled(self.span[0])} to {spelled(self.span[1])}", text
            )
        return number

    def _refusal(self, wanted: str, text: str) -> InputError:
        return InputError(
            f"{self.name} must be {wanted}, not {text!r}; "
            f"write, say, --set {self.name}={spelled(self.default)}"
        )


def spelled(value: Setting) -> str:
    """As it would be typed."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).lower()


def values_of(parameters: Sequence[Parameter], changes: Mapping[str, Setting]) -> Values:
    known = {parameter.name: parameter for parameter in parameters}
    values = {name: parameter.default for name, parameter in known.items()}
    for name, value in changes.items():
        if name not in known:
            raise InputError(f"there is no parameter {name!r}; use one of {', '.join(known)}")
        values[name] = known[name].parse(str(value))
    return Values(**values)


def setting_parameters(*controls: type[Payload]) -> Iterable[Parameter]:
    """One for each of the :class:`Settings` that these run-time inputs stand for."""
    wanted = {field.name for each in controls for field in each.layout()}
    for name, row in SETTINGS.items():
        if name in wanted:
            yield Parameter(name, row.default, None, span=(row.lowest, row.highest))


def settings_in(values: Values) -> Settings:
    return Settings(**{name: vars(values)[name] for name in vars(values).keys() & SETTINGS.keys()})
