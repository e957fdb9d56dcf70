"""Each map format, read back by something other than its writer."""

import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from PIL import Image

from app.errors import InvalidInput
from app.exports.maps import MEDIA_TYPES, SUFFIXES, write_map
from app.models.ratemap import Layer, RateMap
from app.seismicity.california import california
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid
from app.seismicity.magnitudes import MagnitudeLaw, bin_edges

HEADER = {
    "region": "test",
    "model": "smoothed",
    "at": "2019-07-05T00:00:00Z",
    "days": 1.0,
    "stale": False,
    "simulated": False,
}
SMALL = Grid.of_box(33, 35, -119, -116, 0.5)
ACROSS = Grid.of_box(-20, -18, 178.25, -178.25, 0.5)  # one column lies on both sides of 180°


def random_map(grid, min_magnitude=3.95):
    random, edges = np.random.default_rng(3), bin_edges(min_magnitude)
    layers = tuple(
        Layer(random.lognormal(-9, 2, len(grid)), MagnitudeLaw(b, edges[0], 8).shares(edges))
        for b in (1, 0.8)
    )
    return RateMap(grid, edges, layers, "max", {"map": 2})


def written(rate_map, format, recent=None, **header):
    return write_map(rate_map, HEADER | header, format, max_depth_km=30, recent=recent)


def in_pycsep(data, folder):
    import csep

    path = folder / f"forecast{SUFFIXES['csep']}"
    path.write_bytes(data)
    return csep.load_gridded_forecast(str(path))


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def test_pycsep_loads_california_with_every_rate_in_its_place(tmp_path):
    from csep.core.regions import california_relm_region

    rate_map = random_map(california().grid)
    data = written(rate_map, "csep", stale=True)
    forecast = in_pycsep(data, tmp_path)
    assert forecast.data.shape == (7682, 51)
    assert forecast.event_count == pytest.approx(rate_map.total(), rel=1e-12)
    np.testing.assert_array_equal(forecast.data, rate_map.bin_counts())
    np.testing.assert_allclose(forecast.region.origins(), california_relm_region().origins(), atol=1e-9)
    lines = data.splitlines()
    assert lines[0].startswith(b"-125.4 -125.3 40.1 40.2 0.0 30.0 3.95 4.05 ")
    assert lines[50].split()[6:8] == [b"8.95", b"10.0"]


def test_a_simulated_csep_file_says_so_and_still_loads(tmp_path):
    rate_map = random_map(SMALL, 4.95)
    data = written(rate_map, "csep", simulated=True)
    assert data.startswith(b"# SIMULATED")
    assert in_pycsep(data, tmp_path).data.shape == (24, 41)
    assert data.split(b"\n", 1)[1] == written(rate_map, "csep")


def test_pycsep_finds_places_on_both_sides_of_180(tmp_path):
    rate_map = random_map(Grid.of_box(-20, -18, 178, -178, 0.5))
    forecast = in_pycsep(write_map(rate_map, HEADER, "csep", max_depth_km=None), tmp_path)
    longitude, latitude = np.array([179.2, -179.2]), np.array([-19.2, -18.2])
    expected = rate_map.bin_counts(rate_map.grid.locate(latitude, longitude))[:, 0]
    np.testing.assert_array_equal(forecast.get_rates(longitude, latitude, np.array([4.0, 4.0])), expected)


def test_json_holds_both_sums_of_the_bins():
    rate_map = random_map(SMALL)
    document, bins = json.loads(written(rate_map, "json")), rate_map.bin_counts()
    assert document.items() >= (HEADER | {"details": {"map": 2}, "cell_degrees": 0.5}).items()
    assert document["rates"] == pytest.approx(bins.sum(axis=1))
    assert document["magnitude_rates"] == pytest.approx(bins.sum(axis=0))
    assert document["total"] == pytest.approx(bins.sum())
    assert (document["longitude"][5], document["latitude"][5]) == (-118.5, 33.5)
    assert len(document["magnitude_edges"]) == 51


def test_geojson_is_valid_across_180():
    rate_map = random_map(ACROSS)
    document = json.loads(written(rate_map, "geojson", simulated=True))
    cells = [shapely.geometry.shape(feature["geometry"]) for feature in document["features"]]
    assert (document["type"], document["simulated"]) == ("FeatureCollection", True)
    assert shapely.total_bounds(cells).tolist() == [-180, -20, 180, -18]
    assert shapely.area(cells) == pytest.approx(0.25)
    assert shapely.is_ccw(shapely.get_exterior_ring(shapely.get_parts(cells))).all()
    [holder] = np.flatnonzero(shapely.contains_xy(cells, -179.9, -19.1))
    [cell] = ACROSS.locate(np.array([-19.1]), np.array([-179.9]))
    assert document["features"][holder]["properties"]["rate"] == rate_map.cell_counts()[cell]


def test_csv_marks_every_row():
    rate_map = random_map(ACROSS)
    rows = list(csv.DictReader(io.StringIO(written(rate_map, "csv", stale=True).decode())))
    assert [float(row["rate"]) for row in rows] == rate_map.cell_counts().tolist()
    assert {(row["simulated"], row["stale"]) for row in rows} == {("false", "true")}
    assert float(rows[-1]["longitude"]) == -178.75


@pytest.mark.parametrize("mark", ["simulated", "stale"])
def test_png_carries_a_banner_only_when_marked(mark):
    plain, marked = (written(random_map(SMALL), "png", **{mark: value}) for value in (False, True))
    assert (pixels(plain)[5] == 255).all()
    assert (pixels(marked)[5].min(axis=1) < 100).all()
    assert mark.upper() in Image.open(io.BytesIO(marked)).text["Description"]
    assert mark.upper() not in Image.open(io.BytesIO(plain)).text["Description"]


def test_png_shows_a_high_rate_where_it_is():
    counts = np.where(np.arange(len(SMALL)) == 3, 1.0, 1e-4)  # the north-west corner
    picture = pixels(written(RateMap(SMALL, np.array([8.95]), (Layer(counts, np.ones(1)),)), "png")).astype(
        int
    )
    red, green, blue = np.moveaxis(picture[:, : picture.shape[1] * 4 // 5], 2, 0)
    rows, columns = np.nonzero((green < 30) & (red > 40) & (blue > 90))
    assert len(rows) > 5000
    assert np.median(rows) < picture.shape[0] / 2
    assert np.median(columns) < picture.shape[1] / 3


def test_png_takes_odd_text_and_empty_rates_and_is_the_same_from_any_thread():
    rate_map = RateMap(ACROSS, np.array([8.95]), (Layer(np.zeros(len(ACROSS)), np.ones(1)),))
    recent, odd = Catalog.of([0], [-19], [-179.5], [6]), r"$\nosuchcommand{$ _^"
    with ThreadPoolExecutor(3) as pool:
        pictures = set(pool.map(lambda _: written(rate_map, "png", recent, region=odd, model=odd), range(3)))
    assert len(pictures) == 1
    assert written(rate_map, "png", None, region=odd, model=odd) not in pictures


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(InvalidInput, match=", ".join(MEDIA_TYPES)):
        written(random_map(SMALL), "tiff")
