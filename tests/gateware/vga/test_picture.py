import pytest

from pulsegate.design.devices.video import MODES
from pulsegate.gateware.vga.artwork import artwork
from pulsegate.gateware.vga.geometry import COLUMNS, ROWS, Geometry
from pulsegate.gateware.vga.palette import Colour, palette
from pulsegate.gateware.vga.picture import Picture, cut_into_tiles

SMALL = Geometry(MODES["640x480"])


def writes(words, colour=Colour.PLAIN):
    return lambda picture: picture.text(100, 100, words, 40, colour)


def test_the_tables_give_back_each_variant():
    fixed, painters = Picture(SMALL), [writes("12"), writes("W", Colour.AMBER)]
    fixed.card(64, 48, 256, 160, Colour.CARD)
    tiling = cut_into_tiles(fixed, {"words": painters})
    for variant, paint in enumerate(painters):
        wanted = fixed.overlay()
        paint(wanted)
        for place, (first, slot) in enumerate(tiling.cells):
            tile, ink = tiling.choices[first + variant * slot]
            look = (tiling.tiles[tile].tobytes(), tiling.inks[ink])
            assert look == wanted.cell(*divmod(place, COLUMNS))


def test_what_a_cell_cannot_show_is_refused():
    with pytest.raises(ValueError, match="shares the cell"):
        cut_into_tiles(Picture(SMALL), {"one": [writes("1")], "two": [writes("2")]})
    picture = Picture(SMALL)
    writes("1")(picture)
    with pytest.raises(ValueError, match="two colours meet"):
        writes("2", Colour.AMBER)(picture)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("signal", "has_spo2"), [("ecg", False), ("ppg", False), ("ppg", True)])
def test_every_layout_fits_its_roms(mode, signal, has_spo2):
    tiling = artwork(Geometry(MODES[mode]), signal, has_spo2)
    assert len(tiling.cells) == ROWS * COLUMNS
    assert len(tiling.tiles) <= 1024
    assert len(tiling.choices) <= 4096
    assert len(palette(tiling.inks)) <= 1024
