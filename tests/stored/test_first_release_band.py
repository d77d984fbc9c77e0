"""A band that the first release flashed. v1-firmware.zip holds its files, as bytecode, with v1's model and plan."""

import zipfile
from pathlib import Path, PurePosixPath

import pytest

import rehaband
from rehaband._band.remote.files import make_folder
from rehaband._capture.sources import open_source
from rehaband._device.link import Link
from rehaband._device.slots import installed_settings
from tests.stored.make import swinging
from tests.support.bands import records_of, session, wait_until

HERE = Path(__file__).parent
MODEL = HERE / "v1/model.json"


def lifts(take):
    return session([rehaband.Entry(recording=swinging(1, take))])


def wear(virtual, take):
    with Link(virtual.port):
        virtual.hardware.wrist.play(lifts(take))
    assert virtual.hardware.wrist.played.wait(120)


@pytest.fixture
def old_band(virtual):
    with zipfile.ZipFile(HERE / "v1-firmware.zip") as files, Link(virtual.port) as link:
        for folder in sorted({PurePosixPath("/", name).parent for name in files.namelist()})[1:]:
            link.call(make_folder, str(folder))
        for name in files.namelist():
            link.write_file(f"/{name}", files.read(name))
    return virtual


def test_it_is_synced_set_and_flashed_again_with_nothing_lost(old_band, tmp_path, caplog):
    port, database = old_band.port, tmp_path / "a.db"
    wait_until(lambda: records_of(old_band.hardware.flash.data))
    assert rehaband.sync(port=port, database=database, zone="UTC").clock_error_s is None
    wear(old_band, 1)
    second = rehaband.sync(port=port, database=database)
    assert abs(second.clock_error_s) <= 1
    assert [(one.patient, one.label, one.reps) for one in second.sets] == [("P017", "lift", 8)]

    wear(old_band, 2)
    assert rehaband.flash(MODEL, port=port).problem is None
    wear(old_band, 3)
    third = rehaband.sync(port=port, database=database)
    assert [(one.patient, one.label, one.reps) for one in third.sets] == [("P017", "lift", 8)] * 2
    assert all(one.start for one in second.sets + third.sets)
    with Link(port) as link:
        assert installed_settings(link)[0].plan["lift"][:2] == (2, 10)
    assert caplog.text == ""


def test_verify_fails_and_advises_flash(old_band, tmp_path, capsys):
    from rehaband._cli.app import main

    swinging(1, 1).save(tmp_path / "a.csv")
    with pytest.raises(SystemExit) as ended:
        main(["verify", str(MODEL), str(tmp_path / "a.csv"), "--port", old_band.port])
    assert ended.value.code == 1
    assert "rehaband flash" in "".join(capsys.readouterr())


def test_doctor_names_its_model_and_record_gets_its_live_label(old_band):
    assert "80eef663d21eb00b" in next(
        one.detail for one in rehaband.doctor(port=old_band.port) if one.name == "firmware"
    )
    with open_source(old_band.port, None, False) as source:
        old_band.hardware.wrist.play(lifts(1))
        for _ in range(2000):
            if source.arrivals() and source.decoder.label:
                break
        assert source.decoder.label[0] == "lift"
