import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, datetime, timedelta
from xml.etree import ElementTree

import pytest
from sqlalchemy import update

from app.errors import InvalidInput, NotReady
from app.exports.encoding import to_json
from app.models.baselines.poisson import Poisson
from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.maps import rate_map
from app.operations.publishing.archive import feed, get_publication, list_publications, published_map
from app.operations.publishing.export import export_archive
from app.operations.publishing.publish import content_hash, days_due, publish
from app.operations.publishing.verify import verify_publications
from app.store import publications, tables

BOTH = ("hmm-2", "hmm-quadrants")
TODAY = date(2024, 6, 15)


def catch_up(site):
    for day in days_due(site.service, site.snapshot()):
        publish(site.service, site.config, day)
    return {entry.date: entry.status for entry in list_publications(site.service, site.config).publications}


def problems(site):
    return " ".join(verify_publications(site.service, site.config, None).publications[0].problems)


def test_a_publication_holds_the_live_answers_and_never_changes(site):
    site.fitted(BOTH, publish_at="12:01")
    site.poll()
    at, last = datetime.fromisoformat("2024-06-15T12:01Z"), site.forecast().last_event
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: publish(site.service, site.config), range(3))) == {TODAY}
    first = get_publication(site.service, site.config, None)
    assert (first.status, first.missing) == ("on_time", {})
    assert first.forecasts[1] == json.loads(to_json(site.forecast(at=at)))
    stored, live = (
        published_map(site.service, site.config, TODAY, "hmm-quadrants"),
        rate_map(site.context(at)),
    )
    assert stored.rate_map.bin_counts() == pytest.approx(live.rate_map.bin_counts(), rel=1e-6)

    site.agency.add(last.id, last.time, last.latitude, last.longitude, 6.5)
    site.poll()
    site.load([(site.ago(days=2), 38.5, -115, 8, 6.0, "zz-imported")])
    fit_models(site.service, site.config)
    publish(site.service, site.config)
    site.configure()
    assert get_publication(site.service, site.config, TODAY) == first
    assert problems(site) == ""


def test_a_stale_catalogue_waits_and_the_catch_up_is_marked_late(site):
    site.fitted()
    assert catch_up(site) == {"2024-06-15": "late"}
    site.clock.advance(days=2, hours=12, minutes=5)
    assert len(catch_up(site)) == 1
    with pytest.raises(NotReady, match="waits"):
        publish(site.service, site.config)
    site.poll()
    assert list(catch_up(site).values()) == ["on_time", "late", "late", "late"]


def test_catch_up_goes_back_thirty_days_and_older_days_are_retrospective(local):
    local.fitted(["poisson"])
    catch_up(local)
    local.poll(days=45)
    assert len(catch_up(local)) == 31
    publish(local.service, local.config, date(2024, 6, 20))
    assert catch_up(local)["2024-06-20"] == "retrospective"
    page = list_publications(local.service, local.config, limit=30)
    rest = list_publications(local.service, local.config, end=date.fromisoformat(page.next))
    assert ([entry.date for entry in rest.publications], rest.next) == (["2024-06-20", "2024-06-15"], None)
    with pytest.raises(InvalidInput, match="not due"):
        publish(local.service, local.config, date(2024, 8, 1))


def test_a_model_that_breaks_is_named_and_the_others_are_published(local, monkeypatch):
    local.fitted(BOTH)
    monkeypatch.setattr("app.models.relm.quadrants.RelmModel.mainshock_counts", lambda *_: 1 / 0)
    publish(local.service, local.config)
    published = get_publication(local.service, local.config, None)
    assert published.missing == {"hmm-quadrants": "division by zero"}
    assert (published.forecasts[1]["model"], published.forecasts[1]["all_earthquakes"]) == ("hmm-2", None)
    assert "aftershocks are not given" in published.forecasts[1]["warnings"][0]


def test_verify_repeats_the_fractiles_of_publications_that_have_them(local):
    local.fitted(BOTH)
    publish(local.service, local.config)
    with local.service.read() as connection:
        content = publications.content(connection, "valley", TODAY)
    content["counts"][0]["horizons"][1]["fractiles"][100] += 1
    older = {key: value for key, value in content.items() if key != "counts"}
    found = []
    for stored in content, older:
        with local.service.write(local.config) as connection:
            connection.execute(
                update(tables.publications).values(content=stored, content_hash=content_hash(stored))
            )
        found.append(problems(local).split(":")[0])
    assert found == ["hmm-quadrants.counts.horizons[1].fractiles[100]", ""]


@pytest.mark.parametrize("damage", ["content", "content and hash", "map", "event", "model"])
def test_verify_finds_what_has_been_altered(local, monkeypatch, damage):
    local.fitted(BOTH)
    publish(local.service, local.config)
    with local.service.write(local.config) as connection:
        content = publications.content(connection, "valley", TODAY)
        content["forecasts"][1]["horizons"][0]["probability"] *= 1.001
        statements = {
            "content": update(tables.publications).values(content=content),
            "content and hash": update(tables.publications).values(
                content=content, content_hash=content_hash(content)
            ),
            "map": update(tables.arrays).values(data=b"x"),
            "event": update(tables.revisions).values(magnitude=tables.revisions.c.magnitude + 0.01),
        }
        if damage in statements:
            connection.execute(statements[damage])
    if damage == "model":
        outlook = Poisson.outlook
        monkeypatch.setattr(Poisson, "outlook", lambda *given: replace(outlook(*given), rate_per_day=1))
    expected = {"content": "hash", "content and hash": "hmm-2.horizons[0].probability", "map": "map array"}
    assert expected.get(damage, "published") in problems(local)


def test_the_feed_and_the_export_keep_text_as_text_and_their_links_hold(local, tmp_path):
    title = "<script>alert(1)</script> & \x07"
    local.fitted(BOTH, title=title)
    for back in range(2):
        publish(local.service, local.config, TODAY - timedelta(back))
    entries = ElementTree.fromstring(feed(local.service, local.config)).findall("{*}entry")
    assert [entry.findtext("{*}title")[:27] for entry in entries] == [title[:27]] * 2
    assert entries[0].find("{*}link").get("href") == "/v1/regions/valley/publications/2024-06-15"

    exported = export_archive(local.service, local.config, tmp_path / "site", ["json", "csep"])
    folder = tmp_path / "site" / "valley"
    assert (exported.publications, exported.files_written) == (2, 14)
    assert "<script>" not in (folder / "index.html").read_text()
    latest = json.loads((folder / "latest.json").read_text())
    assert (folder / latest["link"]).is_file()
    for each in latest["maps"]:
        assert json.loads((folder / each["links"]["json"]).read_text())["total"] == pytest.approx(
            each["total"]
        )
    assert export_archive(local.service, local.config, tmp_path / "site", ["json", "csep"]).files_written == 0
