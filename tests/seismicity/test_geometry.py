from dataclasses import replace

import numpy as np
import pytest
import shapely

from app.errors import InvalidInput
from app.seismicity.california import california
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import distances_km
from app.seismicity.grid import Grid
from app.seismicity.region import Box, Region
from app.seismicity.zones import Axes, Zones


def test_california_has_exactly_the_cells_of_pycsep():
    from csep.core.regions import california_relm_region

    grid = california().grid
    theirs = sorted(map(tuple, np.round(california_relm_region().origins(), 1)))
    assert len(grid) == 7682
    assert list(zip(grid.longitude, grid.latitude, strict=True)) == theirs


def test_an_edge_belongs_to_the_cell_above_it():
    grid = Grid.of_box(31.5, 43, -125.4, -113, 0.1)
    assert grid.row[grid.locate(np.array([34.3]), np.array([-120.0]))] == 28
    assert np.array_equal(grid.locate(grid.latitude, grid.longitude), np.arange(len(grid)))


def test_a_box_across_180_degrees():
    region = Region.of_box("fiji", Box(-25, -15, 175, -175), 4.5)
    assert (region.grid.locate(np.full(3, -20.0), np.array([179.0, -179, 0])) >= 0).tolist() == [
        True,
        True,
        False,
    ]
    assert (region.bounds.west, region.bounds.east) == (174.5, 185.5)


def test_the_world_has_the_area_of_the_earth_and_holds_180_degrees():
    grid = Grid.of_box(-90, 90, -180, 180, 1)
    assert grid.area_km2.sum() == pytest.approx(4 * np.pi * 6371.227**2)
    assert (grid.locate(np.zeros(2), np.array([180.0, -180])) >= 0).all()


def test_too_many_cells_are_refused():
    with pytest.raises(InvalidInput, match="6,480,000 cells"):
        Grid.of_box(-90, 90, -180, 180, 0.1)


@pytest.mark.parametrize(("longitude", "radius_km"), [(179.97, 50), (-179.9, 3), (178.0, 120)])
def test_a_circles_share_of_each_cell_matches_random_points(longitude, radius_km):
    grid, random = Grid.of_box(-42, -38, 175, -175, 0.1), np.random.default_rng(0)
    shares = grid.share_within(-40.03, longitude, radius_km)
    assert shares @ grid.area_km2 == pytest.approx(np.pi * radius_km**2, rel=0.005)
    for cell in np.flatnonzero(shares)[::7]:
        north, east = random.uniform(0, 0.1, (2, 5000))
        inside = (
            distances_km(-40.03, longitude, grid.latitude[cell] + north, grid.longitude[cell] + east)
            <= radius_km
        )
        assert shares[cell] == pytest.approx(inside.mean(), abs=0.03)


def test_principal_axes_follow_a_fault_and_zones_are_named_by_compass():
    region, along = Region.of_box("test", Box(-3, 3, 177, -177), 4.0), np.linspace(-2, 2, 50)
    fault = Catalog.of(along, along * np.cos(np.radians(10)), 180 - along * np.sin(np.radians(10)), along)
    axes = Axes.principal(region, fault)
    assert (axes.longitude, axes.angle_degrees) == pytest.approx((180, 10))
    places = np.array([2.0, 2, -2, -2]), np.array([-178.0, 178, 178, -178])
    for division, names in {
        "quadrants": ["north-east", "north-west", "south-west", "south-east"],
        "east-west": ["east", "west", "west", "east"],
        "north-south": ["north", "north", "south", "south"],
    }.items():
        zones = Zones.by_axes(region, axes, division)
        assert [zones.names[zone] for zone in zones.locate(*places)] == names
        assert sum(shapely.geometry.shape(g).area for g in zones.geometries().values()) == pytest.approx(
            36, rel=1e-3
        )


def test_what_named_zones_leave_out_is_other():
    region = replace(Region.of_box("test", Box(0, 2, 0, 2), 4.0), zones={"coast": Box(0, 2, 0, 1).ring})
    zones = Zones.named(region)
    assert (zones.names, np.bincount(zones.of_cells).tolist()) == (("coast", "other"), [200, 200])
