import pytest

from turbo_eq.display.sliders import Explorer, dropdown, slider, snr_slider, text_box
from turbo_eq.display.style import new_figure


def draw(height):
    figure, axes = new_figure(size=(2, 2))
    axes.plot([0, float(height)])
    return figure


@pytest.mark.parametrize("control", [slider("", 1, 0, 5), dropdown("", {"one": 1, "two": 2})])
def test_a_change_redraws(control):
    explorer = Explorer(draw, {"height": control})
    before = bytes(explorer.picture.value)
    control.value = 2
    assert bytes(explorer.picture.value) != before


def test_an_error_is_shown_as_text_until_it_is_mended():
    control = text_box("height", "1")
    explorer = Explorer(draw, {"height": control})
    control.value = "<i>"
    assert "&lt;i&gt;" in explorer.message.value
    assert explorer.picture.layout.visibility == "hidden"
    control.value = "2"
    assert (explorer.message.value, explorer.picture.layout.visibility) == ("", "visible")


def test_an_error_in_the_first_picture_is_raised():
    with pytest.raises(ValueError):
        Explorer(draw, {"height": text_box("height", "tall")})


def test_a_slider_holds_a_value_outside_its_usual_range():
    assert snr_slider(40).value == 40


def test_redrawn_labels_stay_inside_the_picture():
    figures = []

    def labelled(height):
        figures.append(draw(height))
        figures[-1].axes[0].set(xlabel="across", ylabel="up")
        return figures[-1]

    control = dropdown("", [1, 0.8, -90_000, -80_000, 1.2])
    Explorer(labelled, {"height": control})
    for height in control.options:
        control.value = height
        box = figures[-1].axes[0].get_tightbbox()
        assert min(box.x0, box.y0) >= 0
