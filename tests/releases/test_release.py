"""All that a release offers is still there. support/releases.py says how to list a new one."""

import tomllib

import pytest

from bondloom import __version__
from support.interface import declared, observed
from support.releases import as_text, breaks, releases

RELEASES = releases()
OLD = {
    "a": {"key": ["x"]},
    "a x": {"required": True, "type": "DATE", "aliases": ["day"]},
    "a y": {"default": "bid", "choices": ["bid", "ask"]},
    "a z": {"position": 1, "low": 0, "high": 10},
}


def assert_kept(current):
    broken = [
        f"{version} [{kind}] {line}"
        for version, released in RELEASES.items()
        for kind in current
        for line in breaks(released.get(kind, {}), current[kind])
    ]
    assert not broken, "\n".join(["Users of a release rely on these:", *broken])


def changed(name, **traits):
    return OLD | {name: OLD.get(name, {}) | traits}


def test_released_commands_names_inputs_keys_and_macros_are_kept():
    assert_kept(declared())


def test_released_tables_and_json_keys_are_kept(tmp_path):
    assert_kept(observed(tmp_path))


@pytest.mark.parametrize("version", sorted({*RELEASES, __version__}))
def test_each_release_has_a_list_of_every_kind(version):
    released = RELEASES[max(RELEASES) if ".dev" in version else version]
    filled = {kind for kind, things in released.items() if things}
    assert filled == {*declared(), "json_keys", "tables"}


def test_a_list_reads_back_as_it_was_written():
    assert tomllib.loads(as_text(declared())) == declared()


@pytest.mark.parametrize(
    ("current", "message"),
    [
        ({}, "a: is gone"),
        ({name: OLD[name] for name in OLD if name != "a y"}, "a y: is gone"),
        (changed("a w", required=True), "a w: is new and required"),
        (changed("a y", required=True), "a y: required was None, and is True"),
        (changed("a x", filled=True), "a x: filled was None, and is True"),
        (changed("a x", type="TEXT"), "a x: type was 'DATE', and is 'TEXT'"),
        (changed("a x", aliases=None), "a x: aliases lost ['day']"),
        (changed("a x", choices=["b"]), "a x: choices was None, and is ['b']"),
        (changed("a y", choices=["bid", "mid"]), "a y: choices lost ['ask']"),
        (changed("a y", default="ask"), "a y: default was 'bid', and is 'ask'"),
        (changed("a z", default=1), "a z: default was None, and is 1"),
        (changed("a z", position=2), "a z: position was 1, and is 2"),
        (changed("a z", low=1), "a z: low was 0, and is 1"),
        (changed("a z", high=9), "a z: high was 10, and is 9"),
        (changed("a", key=["x", "y"]), "a: key was ['x'], and is ['x', 'y']"),
    ],
)
def test_a_break_is_named(current, message):
    assert breaks(OLD, current) == [message]


@pytest.mark.parametrize(
    "current",
    [
        changed("a w", default=1),
        OLD | {"b": {}, "b x": {"required": True}},
        changed("a x", required=None, default="2024-01-31"),
        changed("a y", choices=["mid", "bid", "ask"], aliases=["side"]),
        changed("a z", low=-1, high=None),
    ],
)
def test_what_is_optional_or_looser_breaks_nothing(current):
    assert breaks(OLD, current) == []
