"""Which channels of a file are EEG, and when two names mean the same electrode."""

import re
from collections import Counter
from collections.abc import Sequence

from pulsegate.errors import InputError
from pulsegate.recordings.contents import Channel, ChannelKind
from pulsegate.recordings.names import listed, unit_of, words

# The 10-20 system and its finer grids, with the ear and mastoid references.
_SITE = r"(fp|aff?|afp|f|ff[ct]|fcc?|ftt?|c|ccp|cpp?|t|ttp|tpp?|p|ppo|poo?|oi?|i|n)(z| \d\d?( h)?)"
_ELECTRODE = re.compile(rf"{_SITE}( {_SITE}| [am] [12]| le| avg)?|exg (channel )?\d+")
_DECORATION = re.compile(r"^((eeg|raw) )+(?=\S)|( ref)?( [mun]? ?v)?$")


def name_key(name: str) -> str:
    """Reduce a channel's name to its electrode, for comparing names.

    ``"EEG Fp1-REF"``, ``"RAW_FP1"`` and ``"fp1 [uV]"`` all give the same key.
    """
    bare = name.rpartition(unit)[0] if (unit := unit_of(name)) else name
    return _DECORATION.sub("", words(bare)) or name


def is_eeg(channel: Channel) -> bool:
    """Tell whether a channel's name says that it comes from the scalp."""
    if channel.kind is ChannelKind.UNKNOWN:
        return bool(_ELECTRODE.fullmatch(name_key(channel.name)))
    return channel.kind is ChannelKind.EEG


def positions_of(wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    """Return where each wanted name stands in ``names``, by its spelling or else by its key."""
    keys = [name_key(name) for name in names]
    matches = [
        [index for index, own in enumerate(names) if own == name]
        or [index for index, key in enumerate(keys) if key == name_key(name)]
        for name in wanted
    ]
    if missing := [name for name, found in zip(wanted, matches, strict=True) if not found]:
        raise InputError(
            f"has no channel {listed(missing)}; it has {listed(names)}; "
            "pass a file that has them, or choose others with the --channels of bands or train"
        )
    uses = Counter(index for found in matches for index in found)
    for name, found in zip(wanted, matches, strict=True):
        if len(found) > 1 or uses[found[0]] > 1:
            raise InputError(f"the channel {name} comes twice; give each its own name")
    return [found[0] for found in matches]
