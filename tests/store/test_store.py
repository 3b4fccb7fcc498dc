import json
import shutil
from datetime import date

import duckdb
import pytest

from cartera.errors import CarteraError
from cartera.store import writer as writer_module
from cartera.store.lock import BusyError
from cartera.store.workspace import Workspace
from cartera.tables import Column, Kind, Table
from tests.workspaces import loaded, published

LOG = Table("audit.notes", "One row per note.", (), (Column("note", Kind.TEXT, "What it's about."),))


def add_note(workspace, note):
    with workspace.writer() as writer:
        writer.append_log(LOG, [{"note": note}])
        writer.commit()


def notes(workspace):
    return published(workspace, "from audit.notes order by 1")["note"].tolist()


@pytest.fixture
def workspace(tmp_path):
    created = Workspace.create(tmp_path / "month=1" / "l'été [*]")
    add_note(created, "first")
    return created


def test_what_is_not_committed_leaves_nothing_behind(workspace):
    files = sorted(workspace.store.rglob("*.parquet"))
    with workspace.writer() as writer:
        writer.append_log(LOG, [{"note": "lost"}])
    assert (notes(workspace), sorted(workspace.store.rglob("*.parquet"))) == (["first"], files)


def test_a_second_writer_is_refused(workspace):
    with workspace.writer(), pytest.raises(BusyError):
        add_note(workspace, "second")


def test_an_open_reader_keeps_its_view_and_blocks_nothing(workspace):
    with workspace.reader() as reader:
        add_note(workspace, "second")
        assert reader.execute("from audit.notes").fetchall() == [("first",)]
        assert notes(workspace) == ["first", "second"]


def test_a_kill_between_the_manifest_and_the_catalogue_is_mended(workspace, monkeypatch):
    monkeypatch.setattr(writer_module, "swap_catalogue", lambda *arguments: None)
    add_note(workspace, "second")
    assert notes(workspace) == ["first", "second"]


@pytest.mark.parametrize("relocate", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_workspace_reads_its_own_files(workspace, tmp_path, relocate):
    relocate(workspace.root, tmp_path / "elsewhere")
    shutil.rmtree(workspace.store, ignore_errors=True)
    moved = Workspace.open(tmp_path / "elsewhere")
    assert notes(moved) == ["first"]
    with duckdb.connect(moved.catalogue_file, read_only=True) as client:
        assert client.execute("from audit.notes").fetchall() == [("first",)]


@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("not a database")])
def test_a_lost_catalogue_is_rebuilt(workspace, damage):
    damage(workspace.catalogue_file)
    assert notes(workspace) == ["first"]
    assert workspace.catalogue_file.stat().st_size > 1000


def test_a_newer_format_is_refused(workspace):
    workspace.manifest_file.write_text(json.dumps({"format_version": 99}))
    with pytest.raises(CarteraError, match="Upgrade Cartera"):
        workspace.manifest()


def test_data_without_its_manifest_is_never_written_over(tmp_path):
    (tmp_path / "book.csv").write_text("account_id,month,balance,days_past_due\na,2026-01,1,0\n")
    workspace = loaded(tmp_path / "workspace", snapshots=tmp_path / "book.csv")
    assert workspace.manifest().loaded_months() == [date(2026, 1, 1)]
    assert published(workspace, "from inputs.snapshots").empty  # loaded, but not published
    workspace.manifest_file.unlink()
    with pytest.raises(CarteraError, match="backup"):
        add_note(workspace, "anything")
